"""A loan's tariff as labelled lines."""

from decimal import Decimal

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.money import Currency, format_amount, format_money, format_rate
from formulas.terms import AVERAGED
from products import wording
from products.conditions import Frequency, ListedCharge, LoanConditions, TypicalLoan
from products.models import TariffVersion
from products.natures import NATURES
from products.wording import Lines, Section, section


def sections(version: TariffVersion) -> list[Section]:
    return [
        section(_("Interest rates"), _bands(version.loan)),
        section(_("Term"), _term(version.loan)),
        section(_("Insurance and fees"), _charges(version.loan)),
        section(_("Late payment"), _late(version.loan)),
        section(_("How the schedule is worked out"), conventions(version.loan), internal=True),
        section(_("Typical operation"), _typical_loan(version.typical_loan), internal=True),
    ]


def _bands(conditions: LoanConditions) -> Lines:
    for currency in conditions.currencies:
        for band in conditions.bands_in(currency):
            amounts = {
                "least": format_money(band.min_amount, currency),
                "most": format_money(band.max_amount, currency),
            }
            unit, agreed = ("TEM", band.monthly) if conditions.by_month else ("TEA", band)
            text = f"{unit} {format_rate(agreed.tea)}"
            if band.is_negotiable:
                rates = {"least": format_rate(agreed.lowest_tea), "most": format_rate(agreed.highest_tea)}
                text += " " + _("(may be agreed from %(least)s to %(most)s)") % rates
            text += f" · TEA {format_rate(band.tea)}" if conditions.by_month else ""
            yield _("From %(least)s to %(most)s") % amounts, text


def _term(conditions: LoanConditions) -> Lines:
    yield _("Instalments"), _between(conditions.min_installments, conditions.max_installments)
    yield _("Frequency"), "\n".join(map(_frequency, conditions.frequencies))
    if conditions.most_interest_only:
        yield _("Instalments of interest alone"), _between(0, conditions.most_interest_only)
    if conditions.allows_double:
        yield _("Double instalments"), _("If the client asks")
    if conditions.allows_plan:
        yield _("Free schedule"), _("If the client asks")
    if conditions.max_members:
        yield _("Members of a group"), _between(conditions.min_members, conditions.max_members)


def _between(least: int | None, most: int) -> str:
    return str(most) if least == most else _("From %(least)s to %(most)s") % {"least": least, "most": most}


def _frequency(frequency: Frequency) -> str:
    name = wording.frequency_name(frequency.every)
    least, most = frequency.first_due_min_days, frequency.first_due_max_days
    values = {"name": name, "least": least or 1, "most": most}
    if most:
        return _("%(name)s; the first instalment falls %(least)s to %(most)s days after disbursement") % values
    if least:
        return _("%(name)s; the first instalment falls at least %(least)s days after disbursement") % values
    return name


def _charges(conditions: LoanConditions) -> Lines:
    if not conditions.charges:
        yield _("Insurance and fees"), _("Not charged")
    only_currency = conditions.currencies[0] if len(conditions.currencies) == 1 else ""
    for listed in conditions.charges:
        yield _charge_label(listed), _charge_text(listed, only_currency)
    yield "ITF", _("Withheld at the legal rate") if conditions.itf else _("Exempt")


def _charge_label(listed: ListedCharge) -> str:
    scope = [str(Currency(listed.currency).label)] if listed.currency else []
    if listed.frequency:
        scope.append(wording.frequency_name(listed.frequency))
    return f"{listed.name} ({', '.join(scope).lower()})" if scope else listed.name


def _charge_text(listed: ListedCharge, currency: str) -> str:
    price = wording.charge_price(listed, currency)
    sentences = [f"{capfirst(price)}." if listed.is_insurance else f"{NATURES[listed.nature]}: {price}."]
    if listed.optional:
        sentences.append(_("Optional: it needs the client's consent."))
    if not listed.as_priced.in_tcea:
        sentences.append(_("Not part of the TCEA."))
    policy = listed.policy and _("policy %(number)s") % {"number": listed.policy}
    cover = " · ".join(filter(None, (listed.insurer, policy, listed.risks)))
    return f"{' '.join(sentences)}\n{cover}".strip()


def _late(conditions: LoanConditions) -> Lines:
    yield _("Overdue interest"), _("At the loan's TEA") if conditions.overdue_interest else _("Not charged")
    text = _("Not charged")
    if moratory := conditions.moratory:
        text = {
            "nominal": _("%(rate)s nominal a year"),
            "nominal_from_effective": _("%(nominal)s nominal a year (from %(rate)s effective)"),
            "effective": _("%(rate)s effective a year, compounded"),
        }[moratory.method] % {"rate": format_rate(moratory.rate), "nominal": format_rate(moratory.printed_nominal_rate)}
    yield _("Moratory interest"), text
    if moratory and moratory.base != "principal":
        yield _("Moratory interest is on"), wording.MORATORY_BASES[moratory.base]
    if conditions.tolerance_days:
        yield _("Days of tolerance"), conditions.tolerance_days


def conventions(conditions: LoanConditions) -> Lines:
    yield _("What stays level"), wording.INSTALLMENT_METHODS[conditions.installment]
    if conditions.days != "actual":
        yield _("Days of each instalment"), wording.DAY_COUNTS[conditions.days]
    if conditions.interest != "compound":
        yield _("Interest"), wording.ACCRUALS[conditions.interest]
    if conditions.waiting_interest != "free":
        yield _("Interest that does not fit in an instalment"), wording.WAITING_INTEREST[conditions.waiting_interest]
    of_the_total = conditions.rounding if conditions.installment == AVERAGED else None
    if rounding := of_the_total or conditions.tariff(Decimal(0), "monthly").level_rounding:
        yield _("Rounding of the instalment"), f"{rounding.step:.2f} · {wording.ROUNDING_MODES[rounding.mode].lower()}"
    else:
        yield _("Rounding of the instalment"), _("Not rounded")
    yield _("Decimals from row to row"), wording.PRECISIONS[conditions.precision]
    yield _("Decimals of the TEM"), conditions.tem_decimals or _("Not rounded")
    skipped = ", ".join(str(wording.SKIPS[name]) for name in conditions.skip).capitalize()
    yield _("No instalment falls on"), skipped or _("Any day will do")
    yield "TCEA", wording.TCEA_METHODS[conditions.tcea]


def _typical_loan(typical: TypicalLoan) -> Lines:
    yield _("Amount"), format_money(typical.amount, typical.currency)
    yield _("Instalments"), typical.installments
    yield _("Disbursement date"), f"{typical.disbursed_on:%d/%m/%Y}"
    given = {
        _("First due date"): typical.first_due_on and f"{typical.first_due_on:%d/%m/%Y}",
        _("Frequency"): typical.frequency and wording.frequency_name(typical.frequency),
        _("Agreed TEA"): typical.tea is not None and format_rate(typical.tea),
        _("Instalments of interest alone"): typical.interest_only,
        _("Double instalments"): wording.months_named(typical.double_in),
        _("Free schedule"): "\n".join(f"{row.due_on:%d/%m/%Y}: {format_amount(row.principal)}" for row in typical.plan),
        _("Members of a group"): typical.members,
        _("Price of the vehicle"): typical.vehicle_price and format_amount(typical.vehicle_price),
        _("Gas conversion"): typical.conversion_price and format_amount(typical.conversion_price),
        _("GPS unit"): typical.gps_price and format_amount(typical.gps_price),
        _("Exchange rate"): typical.exchange_rate,
        _("Instalment paid late"): typical.late_installment,
        _("Days late"): typical.late_days,
        _("Prepayment with instalment"): typical.prepayment_installment,
        _("Amount prepaid"): typical.prepayment_amount and format_money(typical.prepayment_amount, typical.currency),
    }
    yield from ((label, value) for label, value in given.items() if value)
