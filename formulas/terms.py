"""What a lender and a client agree: a tariff's conventions and a loan's terms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, Self, get_args

from formulas.errors import Problem, gettext_noop, problem
from formulas.limits import (
    MAX_CHARGES,
    MAX_INSTALLMENTS,
    MAX_TEM,
    check_amount,
    check_choice,
    check_count,
    check_date,
    check_rate,
)
from formulas.money import CENT, ITF_RATE, ONE, ZERO, round_to
from formulas.rates import MONTH_DAYS, YEAR_DAYS, MoratoryMethod, annual_rate, interest_factor, nominal_from_effective

Basis = Literal["balance", "amount", "fixed", "vehicle"]
ChargePeriod = Literal["installment", "daily", "monthly"]
DayCount = Literal["actual", "thirty"]
CURRENCIES = ("PEN", "USD")
SKIPS = ("saturday", "sunday", "holiday")
INSTALLMENT_METHODS = ("level", "level_total", "annuity_plus_first_charges")
PRECISIONS = ("cents", "carried")
ROUNDING_STEPS = tuple(map(Decimal, ("0.01", "0.05", "0.10", "0.50", "1.00")))
ROUNDING_MODES = ("down", "up", "nearest")
TCEA_METHODS = ("dated", "periodic")
NOMINAL_RATE_PLACES = 5
TEA_PLACES = 6
_LONGEST = 10 * YEAR_DAYS
_HUNDRED = Decimal(100)
_MAX_EXCHANGE_RATE = Decimal(1000)


@dataclass(frozen=True, slots=True)
class Charge:
    """Insurance or a fee. The last four fields serve the `vehicle` basis; a loan supplies the insured value."""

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


@dataclass(frozen=True, slots=True)
class Rounding:
    step: Decimal = CENT
    mode: str = "nearest"


@dataclass(frozen=True, slots=True)
class Moratory:
    rate: Decimal
    method: MoratoryMethod = "nominal"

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
        return self.rounding or (Rounding() if self.precision == "cents" else None)

    @property
    def method_after_prepayment(self) -> str:
        return "level" if self.installment == "level" else "level_total"

    def factor(self, days: int) -> Decimal:
        return interest_factor(self.tea, days, self.tem_decimals)


@dataclass(frozen=True, slots=True)
class GivenRow:
    """An unpaid row as another system signed it, or what is left of it."""

    due_on: date
    principal: Decimal
    interest: Decimal
    charges: Mapping[str, Decimal] = field(default_factory=dict)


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


def tariff_problems(tariff: Tariff) -> Iterator[Problem]:
    if tariff.tem is None:
        yield from check_rate("tariff.tea", tariff.tea)
    else:
        yield from check_rate("tariff.tem", tariff.tem, most=MAX_TEM)
    yield from check_choice("tariff.days", tariff.days, get_args(DayCount))
    if tariff.days == "thirty" and tariff.frequency != "monthly":
        yield problem("tariff.days", gettext_noop("Only a monthly loan can count 30 days in every instalment."))
    if tariff.frequency != "monthly" and not (isinstance(tariff.frequency, int) and 1 <= tariff.frequency <= _LONGEST):
        template = gettext_noop("The frequency is monthly, or a number of days from 1 to %(most)s.")
        yield problem("tariff.frequency", template, most=_LONGEST)
    if tariff.tem_decimals is not None:
        yield from check_count("tariff.tem_decimals", tariff.tem_decimals, 2, 12)
    for index, skipped in enumerate(tariff.skip):
        yield from check_choice(f"tariff.skip[{index}]", skipped, SKIPS)
    yield from check_choice("tariff.installment", tariff.installment, INSTALLMENT_METHODS)
    yield from check_choice("tariff.precision", tariff.precision, PRECISIONS)
    yield from check_choice("tariff.tcea", tariff.tcea, TCEA_METHODS)
    if tariff.rounding:
        yield from check_choice("tariff.rounding.step", tariff.rounding.step, ROUNDING_STEPS)
        yield from check_choice("tariff.rounding.mode", tariff.rounding.mode, ROUNDING_MODES)
    if tariff.moratory:
        yield from check_rate("tariff.moratory.rate", tariff.moratory.rate)
        yield from check_choice("tariff.moratory.method", tariff.moratory.method, get_args(MoratoryMethod))
    if len(tariff.charges) > MAX_CHARGES:
        yield problem("tariff.charges", gettext_noop("A tariff has at most %(most)s charges."), most=MAX_CHARGES)
        return
    for index, charge in enumerate(tariff.charges):
        path = f"tariff.charges[{index}]"
        if any(charge.code == earlier.code for earlier in tariff.charges[:index]):
            yield problem(f"{path}.code", gettext_noop("Another charge already has this code."))
        yield from _charge_problems(path, charge)


def _charge_problems(path: str, charge: Charge) -> Iterator[Problem]:
    if not charge.code.strip():
        yield problem(f"{path}.code", gettext_noop("Give the charge a code."))
    yield from check_choice(f"{path}.basis", charge.basis, get_args(Basis))
    yield from check_choice(f"{path}.period", charge.period, get_args(ChargePeriod))
    if charge.basis == "fixed" and charge.amount is None:
        yield problem(f"{path}.amount", gettext_noop("A fixed charge needs its amount."))
    if charge.basis in get_args(Basis) and charge.basis != "fixed" and charge.rate is None:
        yield problem(f"{path}.rate", gettext_noop("This charge needs its rate."))
    if charge.rate is not None:
        yield from check_rate(f"{path}.rate", charge.rate, most=_HUNDRED)
    for name in ("amount", "minimum", "insured_value"):
        if (value := getattr(charge, name)) is not None:
            yield from check_amount(f"{path}.{name}", value, least=ZERO)
    if charge.basis == "vehicle":
        yield from check_rate(f"{path}.igv", charge.igv, most=_HUNDRED)
        yield from check_amount(f"{path}.issue_fee", charge.issue_fee, least=ZERO)
        if not (charge.exchange_rate.is_finite() and 0 < charge.exchange_rate <= _MAX_EXCHANGE_RATE):
            template = gettext_noop("The exchange rate must be above zero and at most %(most)s.")
            yield problem(f"{path}.exchange_rate", template, most=_MAX_EXCHANGE_RATE)


def terms_problems(terms: LoanTerms) -> Iterator[Problem]:
    yield from check_amount("amount", terms.amount)
    yield from check_choice("currency", terms.currency, CURRENCIES)
    yield from check_date("disbursed_on", terms.disbursed_on)
    yield from check_count("rows" if terms.rows else "installments", terms.installments, 1, MAX_INSTALLMENTS)
    if terms.level is not None:
        yield from check_amount("level", terms.level)
    yield from check_rate("itf_rate", terms.itf_rate, most=_HUNDRED)
    if terms.first_due_on is not None:
        if terms.first_due_on <= terms.disbursed_on:
            template = gettext_noop("The first instalment must fall after the disbursement, on %(on)s.")
            yield problem("first_due_on", template, on=terms.disbursed_on)
        else:
            yield from check_date("first_due_on", terms.first_due_on)
    yield from tariff_problems(terms.tariff)
    for index, charge in enumerate(terms.tariff.charges):
        if charge.basis == "vehicle" and charge.insured_value is None:
            template = gettext_noop("Enter the insured value of the vehicle.")
            yield problem(f"tariff.charges[{index}].insured_value", template)
