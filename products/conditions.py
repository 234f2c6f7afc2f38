"""What a tariff version offers. A loan's terms are these conditions narrowed to one client's request."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

from django.utils.translation import gettext_lazy

from formulas.money import round_to
from formulas.rates import annual_rate, monthly_rate
from formulas.savings_rates import Earning, Rate, Tier, Tiering, Upkeep
from formulas.terms import (
    TEA_PLACES,
    Accrual,
    Charge,
    DayCount,
    Moratory,
    PlannedRow,
    Rounding,
    Tariff,
    WaitingInterest,
)
from products import natures
from products.deposit_conditions import DepositConditions, TypicalDeposit

GIVEN_CHARGES = {
    "given_life_insurance": gettext_lazy("Life insurance (desgravamen)"),
    "given_other_insurance": gettext_lazy("Other insurance"),
    "given_fees": gettext_lazy("Fees"),
    "given_other_charges": gettext_lazy("Other charges"),
}
VEHICLE_FIELDS = ("vehicle_price", "conversion_price", "gps_price", "exchange_rate")
Every = int | str


def tea_of(tem: Decimal) -> Decimal:
    """As it is printed."""
    return round_to(annual_rate(tem), TEA_PLACES)


def tem_of(tea: Decimal) -> Decimal:
    """It gives back any TEM of up to six decimals from its printed TEA."""
    return Decimal(f"{round_to(monthly_rate(tea) * 100, TEA_PLACES).normalize():f}")


@dataclass(frozen=True, kw_only=True)
class Band:
    """The TEA for a range of amounts. Staff may agree another between `lowest_tea` and `highest_tea`."""

    currency: str
    min_amount: Decimal
    max_amount: Decimal
    tea: Decimal
    lowest_tea: Decimal
    highest_tea: Decimal

    @property
    def is_negotiable(self) -> bool:
        return self.lowest_tea != self.highest_tea

    def converted(self, convert: Callable[[Decimal], Decimal]) -> Self:
        return replace(
            self, tea=convert(self.tea), lowest_tea=convert(self.lowest_tea), highest_tea=convert(self.highest_tea)
        )

    @property
    def monthly(self) -> Self:
        """With its rates as TEMs."""
        return self.converted(tem_of)


@dataclass(frozen=True, kw_only=True)
class Frequency:
    """`every` is "monthly" or a number of days. The window counts days from disbursement to the first instalment."""

    every: Every
    first_due_min_days: int | None = None
    first_due_max_days: int | None = None


@dataclass(frozen=True, kw_only=True)
class ListedCharge:
    """A charge as the tariff sheet lists it. With a currency or a frequency, only those loans bear it.

    A version stored without a `nature` gets the one that its other details suggest.
    """

    charge: Charge
    name: str
    optional: bool = False
    insurer: str = ""
    policy: str = ""
    risks: str = ""
    currency: str = ""
    frequency: Every | None = None
    nature: str = ""

    def __post_init__(self) -> None:
        if not self.nature:
            is_covered = bool(self.insurer or self.policy) or self.charge.basis == "vehicle"
            nature = natures.suggested(self.name, is_covered=is_covered, in_tcea=self.charge.in_tcea)
            object.__setattr__(self, "nature", nature)

    @property
    def as_priced(self) -> Charge:
        """The TCEA counts all that is paid through the lender, except taxes (Res. SBS 3274-2017, art. 13)."""
        return replace(self.charge, in_tcea=self.nature != natures.TAX)

    @property
    def is_insurance(self) -> bool:
        return self.nature == natures.INSURANCE

    @property
    def is_credit_life(self) -> bool:
        return self.is_insurance and natures.is_credit_life(f"{self.name} {self.charge.code}")

    def applies_to(self, currency: str, frequency: Every) -> bool:
        return self.currency in ("", currency) and self.frequency in (None, frequency)


@dataclass(frozen=True, kw_only=True)
class LoanConditions:
    """For individual and group loans. The bands also set the currencies and the limits on the amount."""

    bands: tuple[Band, ...]
    frequencies: tuple[Frequency, ...] = (Frequency(every="monthly"),)
    min_installments: int = 1
    max_installments: int = 60
    min_members: int | None = None
    max_members: int | None = None
    charges: tuple[ListedCharge, ...] = ()
    tem_decimals: int | None = None
    skip: tuple[str, ...] = ()
    installment: str = "level"
    rounding: Rounding | None = None
    precision: str = "cents"
    overdue_interest: bool = False
    moratory: Moratory | None = None
    tcea: str = "dated"
    itf: bool = True
    by_month: bool = False  # Rates are agreed as a TEM. The bands still hold the TEA, as it is printed.
    days: DayCount = "actual"
    interest: Accrual = "compound"
    waiting_interest: WaitingInterest = "free"
    tolerance_days: int = 0
    most_interest_only: int = 0
    allows_double: bool = False
    allows_plan: bool = False

    @property
    def currencies(self) -> list[str]:
        return sorted({band.currency for band in self.bands})

    @property
    def insures_vehicle(self) -> bool:
        return any(listed.charge.basis == "vehicle" for listed in self.charges)

    @property
    def optional_charges(self) -> list[ListedCharge]:
        return [listed for listed in self.charges if listed.optional]

    def bands_in(self, currency: str) -> list[Band]:
        return sorted((band for band in self.bands if band.currency == currency), key=lambda band: band.min_amount)

    def teas_in(self, currency: str) -> list[Decimal]:
        return [band.tea for band in self.bands_in(currency)]

    def band_for(self, amount: Decimal, currency: str) -> Band:
        """The band that holds the amount, or the nearest one if it is beyond the limits."""
        bands = self.bands_in(currency)
        return next((band for band in bands if amount <= band.max_amount), bands[-1])

    def charges_for(self, currency: str, frequency: Every) -> list[ListedCharge]:
        return [listed for listed in self.charges if listed.applies_to(currency, frequency)]

    def tariff(self, tea: Decimal, frequency: Every, charges: tuple[Charge, ...] = ()) -> Tariff:
        tariff = Tariff(
            tea=tea,
            frequency=frequency,
            charges=charges,
            tem_decimals=self.tem_decimals,
            skip=self.skip,
            installment=self.installment,
            rounding=self.rounding,
            precision=self.precision,
            overdue_interest=self.overdue_interest,
            moratory=self.moratory,
            tcea=self.tcea,
            itf=self.itf,
            days=self.days,
            interest=self.interest,
            waiting_interest=self.waiting_interest,
            tolerance_days=self.tolerance_days,
        )
        return tariff.at_rate(tem=tem_of(tea)) if self.by_month and tea_of(tem_of(tea)) == tea else tariff


@dataclass(frozen=True, kw_only=True)
class TypicalLoan:
    """The operation that a disclosure works through. In a group, `amount` is each member's."""

    amount: Decimal
    currency: str
    installments: int
    disbursed_on: date
    first_due_on: date | None = None
    frequency: Every | None = None
    tea: Decimal | None = None
    vehicle_price: Decimal | None = None
    conversion_price: Decimal | None = None
    gps_price: Decimal | None = None
    exchange_rate: Decimal | None = None
    interest_only: int = 0
    double_in: tuple[int, ...] = ()
    plan: tuple[PlannedRow, ...] = ()
    members: int | None = None
    late_installment: int = 1
    late_days: int = 10
    # The prepayment is made on this instalment's due date. Left empty, the disclosure chooses.
    prepayment_installment: int | None = None
    prepayment_amount: Decimal | None = None

    def plan_from(self, day: date) -> tuple[PlannedRow, ...]:
        """Its free schedule, for a disbursement on another day."""
        return tuple(replace(row, due_on=row.due_on + (day - self.disbursed_on)) for row in self.plan)


@dataclass(frozen=True, kw_only=True)
class SavingsRate:
    """`tea` is for balances below the first tier."""

    currency: str
    tea: Decimal
    tiers: tuple[Tier, ...] = ()
    upkeep: Upkeep | None = None


@dataclass(frozen=True, kw_only=True)
class SavingsConditions:
    """`interest` is "capitalised" or "paid_out". Without `itf`, every account of the product is exempt."""

    rates: tuple[SavingsRate, ...]
    interest: str = "capitalised"
    itf: bool = True
    accrual: Earning = "segment"
    tiering: Tiering = "whole"

    @property
    def currencies(self) -> list[str]:
        return sorted(rate.currency for rate in self.rates)

    def rate_in(self, currency: str, since: date = date.min) -> Rate | None:
        for listed in self.rates:
            if listed.currency == currency:
                return Rate(since, listed.tea, listed.tiers, self.tiering, self.accrual, listed.upkeep)
        return None

    def teas_in(self, currency: str) -> list[Decimal]:
        rate = self.rate_in(currency)
        return [tier.tea for tier in rate.ladder] if rate else []


@dataclass(frozen=True, kw_only=True)
class TypicalMovement:
    """A deposit, or a withdrawal if negative."""

    on: date
    amount: Decimal


@dataclass(frozen=True, kw_only=True)
class TypicalSavings:
    currency: str
    movements: tuple[TypicalMovement, ...]
    as_of: date
    itf_exempt: bool = False


Conditions = LoanConditions | SavingsConditions | DepositConditions
Typical = TypicalLoan | TypicalSavings | TypicalDeposit


class Family(NamedTuple):
    """What kinds of product with the same form of tariff have in common. `products.kinds` has their behaviour."""

    name: str
    conditions: type[Conditions]
    typical: type[Typical]
    type_field: str  # The product's field that says which type it is, if it has types.
    ends_with_sale: bool  # Otherwise its contracts follow the tariff, which stays in force after a withdrawal.


LOANS = Family("loan", LoanConditions, TypicalLoan, "credit_type", ends_with_sale=True)
SAVINGS = Family("savings", SavingsConditions, TypicalSavings, "savings_type", ends_with_sale=False)
DEPOSITS = Family("deposit", DepositConditions, TypicalDeposit, "", ends_with_sale=True)
