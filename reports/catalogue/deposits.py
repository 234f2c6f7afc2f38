"""Term deposits, on any day."""

from django.utils.translation import gettext_lazy as _

from core.access import EVERYONE
from deposits.history import deposits_on
from deposits.models import TermDeposit
from deposits.selectors import takes_deposits
from products.models import Product
from reports.catalogue.shared import LISTED, amount, by_branch, by_product, holder_columns, under
from reports.layout.forms import DaySelection, Selection
from reports.layout.report import Grouping, Report, ReportColumn, ReportLayout, ReportRow, counted


class DepositSelection(DaySelection):
    officer = None  # type: ignore[assignment]
    product_kinds = (Product.Kind.DEPOSIT,)


def _deposits(selection: Selection) -> ReportLayout:
    (day,) = selection.days
    chosen = TermDeposit.objects.filter(selection.narrowing(branch="branch", product="product", currency="currency"))
    facts: list[ReportRow] = [
        {
            "deposit": deposit.number,
            "member": deposit.member.name,
            "document_type": deposit.member.document_type,
            "document": deposit.member.document_number,
            "branch": deposit.branch.name,
            "product": deposit.product.name,
            "id": getattr(deposit, "branch_id" if selection.by == "branch" else "product_id"),
            "currency": deposit.currency,
            "starts_on": standing.terms.opened_on,
            "matures_on": standing.terms.matures_on,
            "month": standing.terms.matures_on.replace(day=1),
            "tea": standing.terms.tea,
            "count": 1,
            "balance": standing.balance,
            "accrued": accrued,
        }
        for deposit, standing, accrued in deposits_on(chosen, day)
    ]
    details = [
        ReportColumn("deposit", _("Term deposit"), kind="code"),
        *holder_columns(under("")),
        ReportColumn("branch", _("Branch"), shown="in_exports"),
        ReportColumn("product", _("Product"), shown="in_exports"),
        ReportColumn("starts_on", _("Start of the term"), kind="date"),
        ReportColumn("matures_on", _("Matures on"), kind="date"),
        ReportColumn("tea", "TEA", kind="rate"),
    ]
    measures = [counted(_("Term deposits")), amount("balance", _("Balance")), amount("accrued", _("Accrued interest"))]
    facts.sort(key=lambda fact: (fact["matures_on"], fact["deposit"]))
    return ReportLayout(facts, None, measures, details, (), ("balance", "accrued", "count"), "balance")


DEPOSITS = Report(
    name="deposits",
    path="plazo-fijo",
    title=_("Term deposits"),
    about=_("Balances, the interest that has accrued, and when they mature."),
    note=_("At the end of the day, by value date. Accrued interest is at the agreed rate, and is not booked."),
    roles=EVERYONE,
    form=DepositSelection,
    groupings={
        "maturity": Grouping(_("By month of maturity"), [ReportColumn("month", _("Month"), kind="month")]),
        **by_product(under("")),
        **by_branch(under("")),
        **LISTED,
    },
    sheet=_deposits,
    is_in_use=takes_deposits,
)
