"""What a lender and a client agree: a tariff's conventions and a loan's terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, Self

from formulas.money import CENT, CONTEXT, ITF_RATE, ONE, ZERO, add_up, cents, exact, round_to
from formulas.rates import (
    MONTH_DAYS,
    MoratoryMethod,
    annual_rate,
    interest_factor,
    nominal_from_effective,
    simple_factor,
)

Basis = Literal["balance", "amount", "fixed", "vehicle"]
ChargePeriod = Literal["installment", "daily", "monthly", "upfront"]
UpfrontPaid = Literal["deducted", "financed"]
DayCount = Literal["actual", "thirty"]
Accrual = Literal["compound", "simple"]
WaitingInterest = Literal["free", "earns"]
MoratoryBase = Literal["principal", "principal_and_interest", "installment"]
CURRENCIES = ("PEN", "USD")
SKIPS = ("saturday", "sunday", "holiday")
AVERAGED, CONSTANT_PRINCIPAL = "level_plus_average_charges", "constant_principal"
INSTALLMENT_METHODS = ("level", "level_total", "annuity_plus_first_charges", AVERAGED, CONSTANT_PRINCIPAL)
PRECISIONS = ("cents", "carried")
ROUNDING_STEPS = tuple(map(Decimal, ("0.01", "0.05", "0.10", "0.50", "1.00")))
ROUNDING_MODES = ("down", "up", "nearest")
TCEA_METHODS = ("dated", "periodic")
NOMINAL_RATE_PLACES = 5
TEA_PLACES = 6


@dataclass(frozen=True, slots=True)
class Charge:
    """Insurance or a fee. `paid` serves an `upfront` one, and the four before it the `vehicle` basis."""

    code: str
    basis: Basis
    rate: Decimal | None = None
    amount: Decimal | None = None
    period: ChargePeriod = "installment"
    minimum: Decimal | None = None
    in_tcea: bool = True
    insured_value: Decimal | None = None
    igv: Decimal = ZERO
    issue_fee: Decimal = ZERO
    exchange_rate: Decimal = ONE
    paid: UpfrontPaid | None = None


@dataclass(frozen=True, slots=True)
class Rounding:
    step: Decimal = CENT
    mode: str = "nearest"


@dataclass(frozen=True, slots=True)
class Moratory:
    rate: Decimal
    method: MoratoryMethod = "nominal"
    base: MoratoryBase = "principal"

    @property
    def nominal_rate(self) -> Decimal:
        """The nominal annual percentage to disclose and to check against the cap, unrounded."""
        return self.rate if self.method == "nominal" else nominal_from_effective(self.rate)

    @property
    def printed_nominal_rate(self) -> Decimal:
        return self.rate if self.method == "nominal" else round_to(self.nominal_rate, NOMINAL_RATE_PLACES)


@dataclass(frozen=True, slots=True)
class Tariff:
    """With `tem`, the rate was agreed by the month, and `tea` follows from it. Set either through `at_rate`."""

    tea: Decimal
    frequency: int | str
    tem_decimals: int | None = None
    skip: tuple[str, ...] = ()
    installment: str = "level"
    rounding: Rounding | None = None
    precision: str = "cents"
    charges: tuple[Charge, ...] = ()
    overdue_interest: bool = False
    moratory: Moratory | None = None
    tcea: str = "dated"
    itf: bool = True
    tem: Decimal | None = None
    days: DayCount = "actual"
    interest: Accrual = "compound"
    waiting_interest: WaitingInterest = "free"
    tolerance_days: int = 0

    @property
    def row_charges(self) -> tuple[Charge, ...]:
        """Those that the rows bear, which is all but the upfront ones."""
        return tuple([charge for charge in self.charges if charge.period != "upfront"])

    @property
    def level_includes_charges(self) -> bool:
        return self.installment in ("level_total", "annuity_plus_first_charges")

    def for_a_debt_under_way(self) -> Self:
        """New terms, or those of a loan from another system, do not charge a single premium again."""
        return replace(self, charges=self.row_charges).for_signing()

    def at_rate(self, *, tea: Decimal | None = None, tem: Decimal | None = None) -> Self:
        """With neither, the rate stays."""
        if tem is not None:
            return replace(self, tea=annual_rate(tem), tem=tem)
        return self if tea is None else replace(self, tea=tea, tem=None)

    def for_signing(self) -> Self:
        """On a monthly loan, a `monthly` charge is one per instalment.

        Only loans signed before that rule still say `monthly`, and their cut rows bear a whole month.
        """
        if self.frequency != "monthly" or all(charge.period != "monthly" for charge in self.charges):
            return self
        charges = (replace(each, period="installment") if each.period == "monthly" else each for each in self.charges)
        return replace(self, charges=tuple(charges))

    @property
    def printed_tea(self) -> Decimal:
        return self.tea if self.tem is None else round_to(self.tea, TEA_PLACES)

    @property
    def period_days(self) -> int:
        """The length of a regular period."""
        return self.frequency if isinstance(self.frequency, int) else MONTH_DAYS

    @property
    def level_rounding(self) -> Rounding | None:
        """How the level figure is rounded, once the precision's default is taken into account."""
        if self.installment in (AVERAGED, CONSTANT_PRINCIPAL):
            return Rounding()
        return self.rounding or (Rounding() if self.precision == "cents" else None)

    @property
    def method_after_prepayment(self) -> str:
        return "level_total" if self.level_includes_charges else self.installment

    def factor(self, days: int) -> Decimal:
        if self.interest == "simple":
            return simple_factor(self.tea, days, self.tem_decimals)
        return interest_factor(self.tea, days, self.tem_decimals)


@dataclass(frozen=True, slots=True)
class GivenRow:
    """An unpaid row as another system signed it, or what is left of it."""

    due_on: date
    principal: Decimal
    interest: Decimal
    charges: Mapping[str, Decimal] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class PlannedRow:
    """A row of a free schedule."""

    due_on: date
    principal: Decimal


class LateCharges(NamedTuple):
    moratory: Decimal = ZERO
    overdue_interest: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Origin:
    """What is known of a loan that began in another system. No movement can be dated before `opens_on`.

    `late_charges` are those that each of the first rows owed on that day. Without them, they run from the due dates.
    """

    opens_on: date
    amount: Decimal | None = None
    disbursed_on: date | None = None
    late_charges: tuple[LateCharges, ...] = ()


@dataclass(frozen=True, slots=True)
class LoanTerms:
    """With `rows` or `level` given, `amount` is what is still owed, and the first row runs from `disbursed_on`."""

    amount: Decimal
    currency: str
    disbursed_on: date
    installments: int
    tariff: Tariff
    first_due_on: date | None = None
    extra_holidays: frozenset[date] = frozenset()
    itf_rate: Decimal = ITF_RATE
    rows: tuple[GivenRow, ...] = ()
    level: Decimal | None = None
    first_number: int = 1
    origin: Origin | None = None
    excused: tuple[tuple[date, date], ...] = ()  # A due date on a day that the lender closed, and the day it reopened.
    interest_only: int = 0
    double_in: tuple[int, ...] = ()  # Months.
    plan: tuple[PlannedRow, ...] = ()

    @property
    def is_shaped(self) -> bool:
        """Whether its rows do not all repay principal in the same way."""
        return bool(self.interest_only or self.double_in or self.plan)

    @property
    def upfront(self) -> dict[str, Decimal]:
        """What is charged once, by code. A debt that was given has borne it already."""
        charges = () if self.is_given else self.tariff.charges
        return {charge.code: _upfront_cost(charge, self.amount) for charge in charges if charge.period == "upfront"}

    def _upfront_paid(self, how: UpfrontPaid) -> list[Decimal]:
        return [self.upfront.get(charge.code, ZERO) for charge in self.tariff.charges if charge.paid == how]

    @property
    def principal(self) -> Decimal:
        """What the rows repay: the amount, and any premium that is financed."""
        financed = self.tariff.charges and self._upfront_paid("financed")
        return add_up((self.amount, *financed)) if financed else self.amount

    @property
    def received(self) -> Decimal:
        """What the client is handed, before the ITF."""
        return CONTEXT.subtract(self.amount, add_up(self._upfront_paid("deducted")))

    @property
    def is_given(self) -> bool:
        return bool(self.rows) or self.level is not None

    @property
    def opens_on(self) -> date:
        return self.origin.opens_on if self.origin else self.disbursed_on

    @property
    def lent(self) -> Decimal:
        """What the client first borrowed, if that is known."""
        return (self.origin and self.origin.amount) or self.amount

    @property
    def first_disbursed_on(self) -> date:
        return (self.origin and self.origin.disbursed_on) or min(self.disbursed_on, self.opens_on)

    def tax_rate(self, on_the_day: Decimal | None = None) -> Decimal:
        """The ITF rate that applies: none if the tariff is exempt, else the day's if given, else the loan's."""
        if not self.tariff.itf:
            return ZERO
        return self.itf_rate if on_the_day is None else on_the_day


@exact
def _upfront_cost(charge: Charge, amount: Decimal) -> Decimal:
    cost = charge.amount if charge.basis == "fixed" else amount * (charge.rate or ZERO) / 100
    return cents(max(cost or ZERO, charge.minimum or ZERO))
