"""The term deposits that are about to mature."""

from datetime import date, timedelta

from django.urls import reverse
from django.utils.translation import gettext as _

from core.access import within_branch
from core.models import Staff
from deposits.models import TermDeposit
from deposits.selectors import maturing_by
from desk.home.worklists import MOST_COUNTED, SHOWN, WorkItem, Worklist, detail

DAYS_AHEAD = 15


def _item(deposit: TermDeposit) -> WorkItem:
    is_waiting = deposit.status == TermDeposit.Status.MATURED
    next_step = deposit.get_status_display() if is_waiting else deposit.get_at_maturity_display()
    about = detail(f"{deposit.matures_on:%d/%m/%Y}", next_step, deposit.member.phone)
    return WorkItem(deposit.member.name, deposit.get_absolute_url(), about, deposit.balance, deposit.currency)


def coming_maturities(staff: Staff, today: date) -> Worklist:
    deposits = within_branch(maturing_by(today + timedelta(DAYS_AHEAD)), staff)
    items = [_item(deposit) for deposit in deposits.select_related("member")[:SHOWN]]
    count = len(deposits.values("pk")[: MOST_COUNTED + 1]) if len(items) == SHOWN else len(items)
    url = reverse("deposits:list", query={"status": TermDeposit.Status.ACTIVE, "sort": "matures_on"})
    return Worklist(_("Coming maturities"), "", items, min(count, MOST_COUNTED), count > MOST_COUNTED, url)
