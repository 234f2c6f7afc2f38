"""Money collected and lent in a period, by value date."""

from dataclasses import replace

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from core.access import EVERYONE
from ledger.models import Channel, Receipt
from loans.models import Movement, Renewal
from reports.catalogue.shared import LISTED, amount, by_date, by_loan_parties, loan_columns, off_screen, only_if
from reports.layout.forms import PeriodSelection, Selection
from reports.layout.report import Grouping, Report, ReportColumn, ReportLayout, counted

Kind = Movement.Kind

METHOD = ReportColumn("method", _("Method"), "receipt__channel", names=dict(Channel.choices))
GROUPINGS = {
    **by_date("value_date"),
    **by_loan_parties("loan__"),
    "method": Grouping(_("By method"), [METHOD]),
    **LISTED,
}
DETAILS = [
    ReportColumn("day", _("Value date"), "value_date", "date"),
    ReportColumn("receipt", _("Receipt"), "receipt__number", "code", route="ledger:receipt"),
    *loan_columns("loan__"),
    ReportColumn("booked_on", _("Booking date"), "receipt__booked_on", "date", shown="in_exports"),
    ReportColumn("operation", _("Operation"), "effect", names=dict(Receipt.Kind.choices), shown="in_exports"),
    replace(METHOD, shown="in_exports"),
    ReportColumn("reference", _("Reference"), "receipt__reference", shown="in_exports"),
]
NOTE = _(
    "By value date and by the loan's branch, as now corrected. Reversed movements and imported history are left out."
)


def _movements(selection: Selection, *kinds: str) -> QuerySet[Movement]:
    standing = Movement.objects.filter(kind__in=kinds, reversed_by=None, value_date__range=selection.days)
    return standing.filter(selection.of_loans("loan__")).exclude(receipt__channel=Channel.OPENING)


def _collections(selection: Selection) -> ReportLayout:
    measures = [
        counted(_("Payments")),
        amount("amount", _("Total collected")),
        amount("principal", _("Principal")),
        amount("interest", _("Interest")),
        amount("overdue_interest", _("Overdue interest")),
        amount("moratory", _("Moratory interest")),
        amount("charges", _("Insurance and fees")),
        amount("recovered", _("Recoveries"), only_if(Q(kind=Kind.RECOVERY), "amount")),
        amount("excess", _("Overpaid")),
        amount("itf", "ITF"),
    ]
    facts = _movements(selection, Kind.PAYMENT, Kind.RECOVERY)
    headline = ("amount", "principal", "interest")
    return ReportLayout(
        facts,
        "loan__currency",
        measures,
        off_screen(DETAILS, "product", "loan"),
        ["value_date", "pk"],
        headline,
        "amount",
    )


def _disbursements(selection: Selection) -> ReportLayout:
    facts, net = _movements(selection, Kind.DISBURSEMENT), F("amount") - F("itf")
    is_renewal = Q(Exists(Renewal.objects.filter(loan=OuterRef("loan"))))
    # A renewal's receipt is for what is left once the earlier loans are paid.
    renewed = only_if(is_renewal, net + F("receipt__amount"))
    measures = [
        counted(_("Loans")),
        amount("amount", _("Amount lent")),
        amount("itf", "ITF"),
        *([amount("renewed", _("To earlier loans"), renewed)] if facts.filter(is_renewal).exists() else []),
        amount("net", _("Handed over"), net - renewed),
    ]
    details = [*DETAILS, ReportColumn("tea", "TEA", "loan__tea", "rate")]
    return ReportLayout(facts, "loan__currency", measures, details, ["value_date", "pk"], ("amount", "count"), "amount")


COLLECTIONS = Report(
    name="collections",
    path="cobranzas",
    title=_("Collections"),
    about=_("Payments and recoveries, split into principal, interest and charges."),
    note=NOTE,
    roles=EVERYONE,
    form=PeriodSelection,
    groupings=GROUPINGS,
    sheet=_collections,
)
DISBURSEMENTS = Report(
    name="disbursements",
    path="desembolsos",
    title=_("Disbursements"),
    about=_("The loans that were paid out."),
    note=NOTE,
    roles=EVERYONE,
    form=PeriodSelection,
    groupings=GROUPINGS,
    sheet=_disbursements,
)
