"""Share capital, on any day."""

from django.db.models import Value
from django.utils.translation import gettext_lazy as _

from core.access import EVERYONE
from reports.catalogue.shared import LISTED, amount, by_branch, holder_columns, under
from reports.layout.forms import DaySelection, Selection
from reports.layout.report import Report, ReportColumn, ReportLayout, counted
from shares.good_standing import moved_by
from shares.models import CURRENCY
from shares.selectors import is_cooperative, members_on


class ShareSelection(DaySelection):
    officer = product = currency = None  # type: ignore[assignment]


def _share_capital(selection: Selection) -> ReportLayout:
    (day,) = selection.days
    accounts = members_on(day).filter(selection.narrowing(branch="branch")).annotate(soles=Value(CURRENCY))
    details = [
        ReportColumn("number", _("Member's number"), "number", "code"),
        *holder_columns(under("")),
        ReportColumn("branch", _("Branch"), "branch__name"),
        ReportColumn("admitted_on", _("Admitted on"), "admitted_on", "date"),
    ]
    measures = [counted(_("Members")), amount("balance", _("Share capital"), moved_by(day))]
    return ReportLayout(accounts, "soles", measures, details, ["pk"], ("balance", "count"), "balance")


SHARE_CAPITAL = Report(
    name="shares",
    path="aportes",
    title=_("Share capital"),
    about=_("What the members have paid in, on any day."),
    note=_("Those who were members at the end of the day, in good standing or not, by value date."),
    roles=EVERYONE,
    form=ShareSelection,
    groupings={**by_branch(under("")), **LISTED},
    sheet=_share_capital,
    is_in_use=is_cooperative,
)
