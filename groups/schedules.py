"""A cycle's schedules, summed from its shares' in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formulas.events import Effect, Reduction
from formulas.group import sum_rows
from formulas.money import add_up
from formulas.position import PrepaymentOption, RowProgress, RowStatus, prepayment_options, row_statuses
from formulas.rows import Row
from groups.pricing import CycleOffer
from loans.booking.draft import Change, LoanDraft
from loans.booking.replay import payment_of
from loans.models import Loan, ScheduleVersion
from loans.schedules import as_agreed
from loans.selectors import planned_offer
from products.pricing.schedule_table import ScheduleTable


def agreed_plan(loans: Sequence[Loan]) -> CycleOffer:
    """As each share was last agreed; before the disbursement, as it was applied for."""
    versions = defaultdict(list)
    for version in ScheduleVersion.objects.filter(loan__in=loans):
        versions[version.loan_id].append(version)
    return CycleOffer(
        {
            each.member_id: as_agreed(each, versions[each.pk]) if each.is_disbursed else planned_offer(each)
            for each in loans
        }
    )


def lent_to(loans: Sequence[Loan]) -> Decimal:
    return add_up(loan.amount.amount for loan in loans)


def current_table(drafts: Sequence[LoanDraft]) -> ScheduleTable:
    loan, states = drafts[0].loan, [draft.standing.state for draft in drafts]
    rows, first_number = sum_rows([each.rows for each in states]), min(each.terms.first_number for each in states)
    return ScheduleTable(rows, loan.version.charge_names, loan.currency, first_number)


class DateStatus(NamedTuple):
    """A row's status as in `RowStatus`, or written_off; and how many members still owe how much of it."""

    status: str
    unpaid: Decimal
    owing: int


def _date_status(collectable: Sequence[RowStatus], is_lost: bool) -> DateStatus:
    owing = [each for each in collectable if each.status != RowProgress.PAID]
    found = {each.status for each in collectable}
    status: str
    if not owing:
        status = "written_off" if is_lost else RowProgress.PAID
    elif found == {RowProgress.PENDING}:
        status = RowProgress.PENDING
    else:
        status = next((each for each in (RowProgress.OVERDUE, RowProgress.DUE) if each in found), RowProgress.PARTIAL)
    return DateStatus(status, add_up(each.unpaid.total for each in owing), len(owing))


def statuses_by_date(drafts: Sequence[LoanDraft], today: date) -> dict[date, DateStatus]:
    collectable: defaultdict[date, list[RowStatus]] = defaultdict(list)
    lost = set()
    for draft in drafts:
        standing = draft.standing
        for each in row_statuses(standing.state, standing.closed_on or today):
            if standing.written_off is not None and each.status != RowProgress.PAID:
                lost.add(each.row.due_on)
            else:
                collectable[each.row.due_on].append(each)
    return {day: _date_status(collectable[day], day in lost) for day in {*collectable, *lost}}


def group_options(drafts: Sequence[LoanDraft], changes: Sequence[Change], on: date) -> list[PrepaymentOption]:
    """The group's coming rows under each choice, if anyone prepays. The others' rows count as they stand."""
    prepaying = {
        change.draft: options
        for change in changes
        if change.movement.effect == Effect.PREPAYMENT
        and (options := prepayment_options(change.before.state, payment_of(change.movement)))
    }
    if not prepaying:
        return []
    others = [draft.standing_on(on) for draft in drafts if draft not in prepaying]
    kept: list[Sequence[Row]] = [
        [row for row in each.state.rows if row.due_on > on] for each in others if each.closed_on is None
    ]
    both = []
    for reduce, chosen in zip(Reduction, zip(*prepaying.values(), strict=True), strict=True):
        rows = sum_rows([*kept, *(option.rows for option in chosen)])
        saved = add_up(option.interest_saved for option in chosen)
        both.append(
            PrepaymentOption(
                reduce, rows, rows[0].total, rows[-1].due_on, saved, any(option.is_dearer for option in chosen)
            )
        )
    return both
