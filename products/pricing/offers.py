"""From what a client asks for to the terms and schedule that the tariff gives."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _

from core.money import Currency, format_money, format_rate
from core.refusals import engine_refusals
from formulas.dates import add_months
from formulas.errors import refuse_any
from formulas.limits import MAX_TEM, check_amount, check_date, check_rate
from formulas.money import ONE, add_up
from formulas.schedule import Schedule, build_schedule
from formulas.terms import Charge, LoanTerms, PlannedRow
from products.conditions import Band, Every, Frequency, ListedCharge, LoanConditions, tea_of
from products.models import Holiday, Product, TariffVersion, in_force
from products.pricing.caps import Caps, Objections
from products.pricing.excusals import excusals
from products.pricing.schedule_table import ScheduleTable
from products.pricing.taxes import ItfRates
from products.wording import frequency_name

# A first period this much longer than the others is a choice of payday, and no grace period.
USUAL_LEEWAY_DAYS = 3


@dataclass(frozen=True, kw_only=True)
class LoanRequest:
    """Left empty, the frequency is the tariff's first and the TEA is the band's. A `tem` takes the TEA's place."""

    product: Product
    amount: Decimal
    currency: str
    installments: int
    disbursed_on: date
    first_due_on: date | None = None
    frequency: Every | None = None
    tea: Decimal | None = None
    tem: Decimal | None = None
    insurance_consent: bool = True
    covers: frozenset[str] | None = None  # The optional charges that the consent is for, by code, if not for all.
    vehicle_price: Decimal | None = None
    conversion_price: Decimal | None = None
    gps_price: Decimal | None = None
    exchange_rate: Decimal | None = None
    interest_only: int = 0
    double_in: tuple[int, ...] = ()
    plan: tuple[PlannedRow, ...] = ()  # With one, `installments` is its length.

    def accepts(self, code: str) -> bool:
        return self.insurance_consent and (self.covers is None or code in self.covers)


REQUEST_FIELDS = tuple(field.name for field in fields(LoanRequest))


@dataclass(frozen=True)
class Offer:
    version: TariffVersion
    terms: LoanTerms
    schedule: Schedule
    warnings: tuple[str, ...] = ()

    @cached_property
    def table(self) -> ScheduleTable:
        return ScheduleTable(
            self.schedule.rows, self.version.charge_names, self.terms.currency, self.terms.first_number
        )

    @property
    def last_number(self) -> int:
        """As agreed: prepayments since then do not change it."""
        earlier = self.schedule.agreements[-1].first_row if self.schedule.agreements else 0
        return self.terms.first_number - 1 + earlier + self.terms.installments

    @property
    def is_under_way(self) -> bool:
        """Its rows repay a debt that the client already had, and not money handed over."""
        return bool(self.terms.origin or self.schedule.agreements)

    @property
    def band(self) -> Band:
        return self.version.loan.band_for(self.terms.amount, self.terms.currency)

    @property
    def frequency_name(self) -> str:
        return _("Free schedule") if self.terms.plan else frequency_name(self.terms.tariff.frequency)

    @property
    def term_days(self) -> int:
        return (self.schedule.rows[-1].due_on - self.terms.disbursed_on).days

    @property
    def grace_days(self) -> int:
        """How much later than usual the client asked the first instalment to fall."""
        first_due_on, start, every = self.terms.first_due_on, self.terms.disbursed_on, self.terms.tariff.frequency
        usual = start + timedelta(days=every) if isinstance(every, int) else add_months(start, 1)
        days = (first_due_on - usual).days if first_due_on else 0
        return days if days > USUAL_LEEWAY_DAYS else 0

    @property
    def premiums(self) -> list[tuple[ListedCharge, Decimal]]:
        """The single premiums that this loan bore at its disbursement."""
        costs = self.schedule.upfront
        return [(listed, costs[listed.charge.code]) for listed in self._on_offer if listed.charge.code in costs]

    @property
    def charge_totals(self) -> dict[str, Decimal]:
        return {**self.table.totals.charges, **self.schedule.upfront}

    @property
    def listed_charges(self) -> list[ListedCharge]:
        """The charges that this loan bears, with their names and insurers."""
        borne = {charge.code for charge in self.terms.tariff.charges}
        return [listed for listed in self._on_offer if listed.charge.code in borne]

    @property
    def outside_tcea(self) -> set[str]:
        """By code. A signed loan's own terms decide, whatever its tariff's charges would be today."""
        return {charge.code for charge in self.terms.tariff.charges if not charge.in_tcea}

    @property
    def optional_charges(self) -> list[ListedCharge]:
        """Those that need the client's consent, whether it was given or not."""
        return [listed for listed in self._on_offer if listed.optional]

    @property
    def consents(self) -> list[tuple[ListedCharge, bool]]:
        """Each optional charge, and whether this loan has it."""
        return [(listed, listed in self.listed_charges) for listed in self.optional_charges]

    @property
    def _on_offer(self) -> list[ListedCharge]:
        return self.version.loan.charges_for(self.terms.currency, self.terms.tariff.frequency)


class Pricer:
    """Prices many requests on one reading of the tables.

    With `historic`, a limit, a range, a cap or a withdrawal gives only a warning: the contract is already signed.
    """

    def __init__(self, *, historic: bool = False) -> None:
        self.historic = historic
        self._versions: dict[int, list[TariffVersion]] = {}

    @cached_property
    def caps(self) -> Caps:
        return Caps()

    @cached_property
    def itf_rates(self) -> ItfRates:
        return ItfRates()

    @cached_property
    def holidays(self) -> list[date]:
        return list(Holiday.objects.values_list("day", flat=True))

    @cached_property
    def excusals(self) -> dict[date, date]:
        return excusals()

    def _approved(self, product: Product) -> list[TariffVersion]:
        if product.pk not in self._versions:
            self._versions[product.pk] = product.approved_versions()
        if not self._versions[product.pk]:
            raise ValidationError({"product": _("%(product)s has no approved tariff yet.") % {"product": product}})
        return self._versions[product.pk]

    def nearest_version(self, product: Product, day: date) -> TariffVersion:
        """For a loan that exists whatever the product's dates say: the day's version, or else the first."""
        versions = self._approved(product)
        return in_force(versions, day) or versions[0]

    def version_for(self, product: Product, day: date) -> TariffVersion:
        if not product.is_loan:
            raise ValidationError({"product": _("%(product)s is not a loan product.") % {"product": product}})
        if product.is_withdrawn(day) and not self.historic:
            raise ValidationError({"disbursed_on": _withdrawal(product)})
        versions = self._approved(product)
        if version := in_force(versions, day):
            return version
        text = _("%(product)s has no tariff before %(day)s.")
        first_day = f"{versions[0].effective_from:%d/%m/%Y}"
        raise ValidationError({"disbursed_on": text % {"product": product, "day": first_day}})

    def price(self, request: LoanRequest) -> Offer:
        offer = self.price_under(self.version_for(request.product, request.disbursed_on), request)
        if request.product.is_withdrawn(request.disbursed_on):
            return replace(offer, warnings=(_withdrawal(request.product), *offer.warnings))
        return offer

    def price_under(self, version: TariffVersion, request: LoanRequest) -> Offer:
        """Price with a given version, approved or not, whatever its dates."""
        conditions = version.loan
        _refuse_unreadable(request)
        frequency = frequency_for(conditions, request)
        terms = self.terms_under(conditions, request, frequency.every)
        found = limit_objections(conditions, request, frequency)
        tariff = terms.tariff
        found.add(self.caps.check(request.product, request.disbursed_on, request.currency, tariff.tea, tariff.moratory))
        if found.breaches and not self.historic:
            raise ValidationError(found.by_field())
        warnings = (*(text for _field, text in found.breaches), *found.warnings)
        return Offer(version, terms, _schedule(terms), warnings)

    def terms_under(self, conditions: LoanConditions, request: LoanRequest, every: Every) -> LoanTerms:
        if request.currency not in conditions.currencies:
            offered = ", ".join(Currency(code).label.lower() for code in conditions.currencies)
            raise ValidationError({"currency": _("This tariff lends only in %(offered)s.") % {"offered": offered}})
        tea = conditions.band_for(request.amount, request.currency).tea if request.tea is None else request.tea
        charges = tuple(
            _for_this_loan(listed.as_priced, request)
            for listed in conditions.charges_for(request.currency, every)
            if not listed.optional or request.accepts(listed.charge.code)
        )
        closed = self.holidays if "holiday" in conditions.skip else []
        return LoanTerms(
            amount=request.amount,
            currency=request.currency,
            disbursed_on=request.disbursed_on,
            installments=len(request.plan) or request.installments,
            tariff=conditions.tariff(tea, every, charges).at_rate(tem=request.tem).for_signing(),
            first_due_on=request.first_due_on,
            extra_holidays=frozenset(day for day in closed if day > request.disbursed_on),
            itf_rate=self.itf_rates.on(request.disbursed_on),
            excused=tuple(sorted(each for each in self.excusals.items() if each[0] > request.disbursed_on)),
            interest_only=request.interest_only,
            double_in=request.double_in,
            plan=request.plan,
        )


def _withdrawal(product: Product) -> str:
    text = _("%(product)s was withdrawn. It takes no loans dated after %(day)s.")
    return text % {"product": product, "day": f"{product.withdrawn_on:%d/%m/%Y}"}


def price(request: LoanRequest) -> Offer:
    """Refuses with a ValidationError keyed by the request's field names."""
    return Pricer().price(request)


def typical_request(version: TariffVersion) -> LoanRequest:
    typical = vars(version.typical_loan)
    return LoanRequest(product=version.product, **{name: typical[name] for name in REQUEST_FIELDS if name in typical})


def typical_offer(version: TariffVersion) -> Offer:
    """The version's typical operation; for a group, one member's. It works for a draft too."""
    return Pricer(historic=True).price_under(version, typical_request(version))


def limit_objections(conditions: LoanConditions, request: LoanRequest, frequency: Frequency) -> Objections:
    breaches = []
    bands = conditions.bands_in(request.currency)
    least, most = bands[0].min_amount, bands[-1].max_amount
    if not least <= request.amount <= most:
        limits = {"least": format_money(least, request.currency), "most": format_money(most, request.currency)}
        breaches.append(("amount", _("This tariff lends from %(least)s to %(most)s.") % limits))
    if not conditions.min_installments <= (len(request.plan) or request.installments) <= conditions.max_installments:
        counts = {"least": conditions.min_installments, "most": conditions.max_installments}
        breaches.append(
            (
                "plan" if request.plan else "installments",
                _("This tariff allows from %(least)s to %(most)s instalments.") % counts,
            )
        )
    band = conditions.band_for(request.amount, request.currency)
    if request.tem is not None:
        rates = {"least": format_rate(band.monthly.lowest_tea), "most": format_rate(band.monthly.highest_tea)}
        if not band.lowest_tea <= tea_of(request.tem) <= band.highest_tea:
            text = (
                _("For this amount the TEM must be from %(least)s to %(most)s.")
                if band.is_negotiable
                else _("For this amount the TEM is fixed at %(least)s.")
            )
            breaches.append(("tem", text % rates))
    elif request.tea is not None and not band.lowest_tea <= request.tea <= band.highest_tea:
        if band.is_negotiable:
            text = _("For this amount the TEA must be from %(least)s to %(most)s.")
        else:
            text = _("For this amount the TEA is fixed at %(least)s.")
        breaches.append(("tea", text % {"least": format_rate(band.lowest_tea), "most": format_rate(band.highest_tea)}))
    breaches += _shape_breaches(conditions, request)
    first_due_on, field = (request.plan[0].due_on, "plan") if request.plan else (request.first_due_on, "first_due_on")
    if first_due_on and first_due_on > request.disbursed_on:
        days = (first_due_on - request.disbursed_on).days
        soonest, latest = frequency.first_due_min_days, frequency.first_due_max_days
        if soonest and days < soonest:
            text = _("The first instalment must fall at least %(limit)s days after disbursement, not %(days)s.")
            breaches.append((field, text % {"limit": soonest, "days": days}))
        if latest and days > latest:
            text = _("The first instalment must fall at most %(limit)s days after disbursement, not %(days)s.")
            breaches.append((field, text % {"limit": latest, "days": days}))
    return Objections(breaches)


def _shape_breaches(conditions: LoanConditions, request: LoanRequest) -> Iterator[tuple[str, str]]:
    if request.interest_only > conditions.most_interest_only:
        yield "interest_only", _("This tariff allows up to %(most)s.") % {"most": conditions.most_interest_only}
    if request.double_in and not conditions.allows_double:
        yield "double_in", _("This tariff has no double instalments.")
    if request.plan and not conditions.allows_plan:
        yield "plan", _("This tariff has no free schedules.")


def _refuse_unreadable(request: LoanRequest) -> None:
    """Values that cannot even be compared with a limit."""
    problems = [*check_amount("amount", request.amount), *check_date("disbursed_on", request.disbursed_on)]
    if request.tea is not None:
        problems += check_rate("tea", request.tea)
    if request.tem is not None:
        problems += check_rate("tem", request.tem, most=MAX_TEM)
    with engine_refusals():
        refuse_any(problems)


def frequency_for(conditions: LoanConditions, request: LoanRequest) -> Frequency:
    for frequency in conditions.frequencies:
        if request.frequency in (None, frequency.every):
            return frequency
    offered = ", ".join(frequency_name(frequency.every).lower() for frequency in conditions.frequencies)
    raise ValidationError({"frequency": _("This tariff's instalments are: %(offered)s.") % {"offered": offered}})


def _for_this_loan(charge: Charge, request: LoanRequest) -> Charge:
    """A vehicle's prices are in dollars, so a loan in soles needs the exchange rate."""
    if charge.basis != "vehicle":
        return charge
    missing = {}
    if not request.vehicle_price:
        missing["vehicle_price"] = _("Enter the vehicle's price: the insurance is worked out on it.")
    if request.exchange_rate is None and request.currency == Currency.PEN:
        missing["exchange_rate"] = _("Enter the exchange rate, or 1 if the prices are in soles.")
    if missing:
        raise ValidationError(missing)
    prices = (request.vehicle_price, request.conversion_price, request.gps_price)
    exchange_rate = ONE if request.exchange_rate is None else request.exchange_rate
    return replace(charge, insured_value=add_up(filter(None, prices)), exchange_rate=exchange_rate)


def _schedule(terms: LoanTerms) -> Schedule:
    try:
        with engine_refusals():
            return build_schedule(terms)
    except ValidationError as refusal:
        found = Objections()
        for name, texts in refusal.message_dict.items():
            known = {"insured_value": "vehicle_price", "due_on": "plan", "principal": "plan"}.get(name, name)
            found.breaches += [(known if known in REQUEST_FIELDS else NON_FIELD_ERRORS, text) for text in texts]
        raise ValidationError(found.by_field()) from refusal
