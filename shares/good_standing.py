"""Whether a member is in good standing (hábil), and why not."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _, ngettext

from core.money import CentsField, format_money
from formulas.shares import Arrears, arrears
from ledger.contracts import Departure
from ledger.joint import lending_kind
from shares.models import CURRENCY, Bylaws, Movement, ShareAccount
from shares.selectors import DatedBylaws, accounts_of, is_cooperative, standing_movements


class MemberStanding(NamedTuple):
    """She is in good standing if there are no `faults`."""

    account: ShareAccount
    balance: Decimal
    arrears: Arrears
    faults: list[str]


def moved_by(day: date, **only: Any) -> Coalesce:
    """For an annotation of share accounts: the sum of their movements up to a day."""
    own = standing_movements().filter(account=OuterRef("pk"), value_date__lte=day, **only).values("account")
    return Coalesce(Subquery(own.annotate(total=Sum("amount")).values("total")), 0, output_field=CentsField())


def _faults(rules: Bylaws, balance: Decimal, owed: Arrears, *, is_late: bool) -> Iterator[str]:
    if rules.months_allowed is not None and owed.months > rules.months_allowed:
        text = ngettext(
            "%(count)s month of contributions is owed.", "%(count)s months of contributions are owed.", owed.months
        )
        yield text % {"count": owed.months}
    if rules.least_balance is not None and balance < rules.least_balance:
        yield _("The share capital is below %(least)s.") % {"least": format_money(rules.least_balance, CURRENCY)}
    if is_late:
        yield _("A loan is late by more days than the rules allow (%(days)s).") % {"days": rules.days_late_allowed}


def standings_on(accounts: QuerySet[ShareAccount], day: date, member_id: int | None = None) -> Iterator[MemberStanding]:
    """In a few queries. `member_id` says that the accounts are all one member's."""
    bylaws = DatedBylaws()
    rules = bylaws.on(day)
    late = (
        set()
        if rules.days_late_allowed is None
        else lending_kind().late_members(day, rules.days_late_allowed, member_id)
    )
    summed = accounts.annotate(held=moved_by(day), paid=moved_by(day, kind=Movement.Kind.CONTRIBUTION))
    for account in summed.iterator():
        owed = arrears(bylaws.monthly_in, account.first_month, account.paid, day)
        faults = list(_faults(rules, account.held, owed, is_late=account.member_id in late))
        yield MemberStanding(account, account.held, owed, faults)


def standing_of(member_id: int, today: date) -> MemberStanding | None:
    """None unless she is a member now."""
    found = list(standings_on(accounts_of(member_id).filter(left_on=None), today, member_id))
    return found[0] if found else None


def departures(member_ids: Collection[int]) -> dict[int, Departure]:
    """Of those who have left, and have not come back."""
    stays = ShareAccount.objects.filter(member__in=member_ids).exclude(status=ShareAccount.Status.ANNULLED)
    latest = {each.member_id: each for each in stays.select_related("member").order_by("pk")}
    found = {}
    for member_id, stay in latest.items():
        if stay.left_on:
            is_death = stay.status == ShareAccount.Status.DECEASED
            text = _("%(name)s was recorded as deceased on %(day)s.")
            if not is_death:
                text = _("%(name)s left the cooperative on %(day)s, and has not been admitted again.")
            found[member_id] = Departure(text % {"name": stay.member.name, "day": f"{stay.left_on:%d/%m/%Y}"}, is_death)
    return found


def warnings_about(member_id: int, today: date) -> list[str]:
    if not is_cooperative():
        return []
    if (standing := standing_of(member_id, today)) is None:
        if departure := departures([member_id]).get(member_id):
            return [departure.text]
        return [_("Not admitted as a member. A cooperative lends to its members only, and takes only their deposits.")]
    return [" ".join((_("Not in good standing."), *standing.faults))] if standing.faults else []
