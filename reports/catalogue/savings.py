from django.db.models import F, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from core.access import EVERYONE
from core.money import CentsField
from products.models import Product
from reports.catalogue.shared import LISTED, amount, by_branch, by_product, holder_columns, under
from reports.layout.forms import DaySelection, Selection
from reports.layout.report import Report, ReportColumn, ReportLayout, counted
from savings.models import Movement, SavingsAccount


class SavingsSelection(DaySelection):
    officer = None  # type: ignore[assignment]
    product_kinds = (Product.Kind.SAVINGS,)


def _balances(selection: Selection) -> ReportLayout:
    (day,) = selection.days
    later = Movement.objects.filter(account=OuterRef("pk"), value_date__gt=day).values("account")
    moved = Subquery(later.annotate(moved=Sum(F("amount") - F("itf"), output_field=CentsField())).values("moved"))
    balance = F("balance") - Coalesce(moved, 0, output_field=CentsField())
    accounts = SavingsAccount.objects.filter(
        Q(closed_on=None) | Q(closed_on__gt=day),
        selection.narrowing(branch="branch", product="product", currency="currency"),
        opened_on__lte=day,
    )
    details = [
        ReportColumn("account", _("Account"), "number", "code"),
        *holder_columns(under("")),
        ReportColumn("branch", _("Branch"), "branch__name"),
        ReportColumn("product", _("Product"), "product__name"),
        ReportColumn("opened_on", _("Opened on"), "opened_on", "date"),
    ]
    measures = [counted(_("Accounts")), amount("balance", _("Balance"), balance)]
    return ReportLayout(accounts, "currency", measures, details, ["pk"], ("balance", "count"), "balance")


BALANCES = Report(
    name="savings",
    path="ahorros",
    title=_("Savings balances"),
    about=_("What the institution owes its savers, on any day."),
    note=_("Accounts that were open at the end of the day, by value date. Interest counts once it is credited."),
    roles=EVERYONE,
    form=SavingsSelection,
    groupings={**by_product(under("")), **by_branch(under("")), **LISTED},
    sheet=_balances,
)
