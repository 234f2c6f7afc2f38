"""The class that a loan keeps after new terms, and whether it still counts as refinanced (Res. SBS 11356-2008)."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from formulas.dates import ONE_DAY
from formulas.position import RowProgress, days_late, row_statuses
from formulas.rescheduling import agreed_rows
from formulas.state import LoanState
from loans.booking.draft import LoanDraft
from loans.booking.replay import Turn
from loans.history import live_on, past_loans
from loans.models import Loan, Movement
from reports.classification import grade_of, rules_on
from reports.models import ArrearsRule, Grade

# 180 days, less the few by which a holiday can move a due date.
TWO_QUARTERS = timedelta(177)
REPAID_TO_BE_CURRENT = Decimal("0.20")


class KeptClass(NamedTuple):
    """The loan cannot have a better class than `grade`, even if it is up to date."""

    grade: int = Grade.NORMAL
    is_refinanced: bool = False


def kept_class(loan: Loan, day: date, rule: ArrearsRule) -> KeptClass:
    if loan.rescheduled_on is None:
        return KeptClass()
    return _kept_after([turn for turn in LoanDraft(loan).turns() if turn.movement.value_date <= day], day, rule)


def _debtors_grade(member_id: int, day: date) -> int:
    loans, rules = list(live_on(day).filter(member=member_id).select_related("product")), rules_on(day)
    grades = [0]
    for each in past_loans(loans, [day]):
        rule = rules[each.loan.product.credit_type]
        grades += [grade_of(rule, each.ageing.days_late), kept_class(each.loan, day, rule).grade]
    return max(grades)


def _first_grade(earlier: Sequence[Turn], turn: Turn, rule: ArrearsRule) -> int:
    """On the day of the new terms. A refinancing starts from the debtor's class, and is never Normal."""
    movement, details = turn.movement, turn.movement.details or {}
    if movement.kind == Movement.Kind.MOVE_IN:
        return max(details["grade"], Grade.POTENTIAL_PROBLEMS)
    on = movement.value_date
    late = details["days_late"] if movement.kind == Movement.Kind.DISBURSEMENT else days_late(turn.before.state, on)
    own = max(grade_of(rule, late), _kept_after(earlier, on, rule).grade)
    if not movement.in_difficulty:
        return own
    return max(own, _debtors_grade(movement.loan.member_id, on - ONE_DAY), Grade.POTENTIAL_PROBLEMS)


def _record(state: LoanState, since: date, day: date, rule: ArrearsRule) -> Iterator[int | None]:
    """In order: the days late of each lapse, and None for each two quarters paid on time. Grace does not count."""
    rows = agreed_rows(state)
    if not rows:
        return
    since = max(since, rows[0].due_on - timedelta(state.terms.tariff.period_days + 1))
    for each in row_statuses(state, day)[-len(rows) :]:
        if each.row.due_on > day:
            return
        if each.days_late > rule.on_time_days:
            since = max(since, each.paid_on or day)
            yield each.days_late
        elif each.status == RowProgress.PAID and each.row.due_on - since >= TWO_QUARTERS:
            since = each.row.due_on
            yield None


def _kept_after(turns: Sequence[Turn], day: date, rule: ArrearsRule) -> KeptClass:
    movements = [turn.movement for turn in turns]
    changes = [at for at, each in enumerate(movements) if each.in_difficulty or each.kind == Movement.Kind.RESCHEDULE]
    if not changes:
        return KeptClass()
    last, state = changes[-1], turns[-1].after.state
    grade, has_record = _first_grade(turns[:last], turns[last], rule), False
    refinancings = [turn for turn in turns if turn.movement.in_difficulty]
    if not (grade or refinancings):
        return KeptClass()
    for late in _record(state, movements[last].value_date, day, rule):
        has_record = late is None
        grade = max(grade - 1, Grade.NORMAL) if late is None else max(grade, grade_of(rule, late))
    if not refinancings:
        return KeptClass(grade)
    first = refinancings[0]
    is_once = len(refinancings) == 1 and not (first.movement.details or {}).get("was_refinanced")
    has_repaid = state.balance <= first.after.balance * (1 - REPAID_TO_BE_CURRENT)
    return KeptClass(grade, not (grade <= Grade.POTENTIAL_PROBLEMS and is_once and has_repaid and has_record))
