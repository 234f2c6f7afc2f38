"""What each member owes on a day, and what the meeting's screen fills in for her."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.money import format_money
from formulas.dates import ONE_DAY
from formulas.events import Intent
from formulas.late import owed_on_row
from formulas.money import ZERO, add_up, cash_collected, itf, split_in_proportion
from formulas.position import days_late, due
from formulas.quotes import payoff
from formulas.state import NOTHING, Parts
from groups.models import Status
from loans.booking.draft import LoanDraft
from loans.models import Loan


@dataclass(frozen=True)
class Dues:
    """All zero for a share that is not live that day. `coming` is the next instalment, which is not yet due."""

    loan: Loan
    is_live: bool = False
    balance: Decimal = ZERO
    due: Parts = NOTHING
    itf: Decimal = ZERO
    days_late: int = 0
    coming: Decimal = ZERO
    coming_on: date | None = None
    payoff: Decimal = ZERO
    payoff_itf: Decimal = ZERO

    @property
    def installments(self) -> Decimal:
        return self.due.total - self.due.late_charges

    @property
    def with_itf(self) -> Decimal:
        return self.due.total + self.itf


def dues_of(draft: LoanDraft, on: date, itf_rate: Decimal) -> Dues:
    if draft.current is None or draft.current.written_off is not None or on < draft.loan.opens_on:
        return Dues(draft.loan)
    standing = draft.standing_on(on)
    if standing.status != Status.ACTIVE:
        return Dues(draft.loan)
    state = standing.state
    owed, quote = due(state, on), payoff(state, on, itf_rate)
    index = max(state.cleared, state.running_index(on + ONE_DAY))
    is_left = index < len(state.rows)
    return Dues(
        loan=draft.loan,
        is_live=True,
        balance=state.balance,
        due=owed,
        itf=itf(owed.total, state.terms.tax_rate(itf_rate)),
        days_late=days_late(state, on),
        coming=owed_on_row(state, index, on).total if is_left else ZERO,
        coming_on=state.rows[index].due_on if is_left else None,
        payoff=quote.total,
        payoff_itf=quote.itf,
    )


def summed(members: Sequence[Dues]) -> Dues:
    """The group's. Its next instalment is the earliest of anyone's."""
    coming_on = min((each.coming_on for each in members if each.coming_on), default=None)
    return Dues(
        loan=members[0].loan,
        is_live=any(each.is_live for each in members),
        balance=add_up(each.balance for each in members),
        due=sum((each.due for each in members), NOTHING),
        itf=add_up(each.itf for each in members),
        days_late=max(each.days_late for each in members),
        coming=add_up(each.coming for each in members if each.coming_on == coming_on),
        coming_on=coming_on,
        payoff=add_up(each.payoff for each in members),
        payoff_itf=add_up(each.payoff_itf for each in members),
    )


def _usual(dues: Dues, intent: str) -> Decimal:
    if intent == Intent.ADVANCE:
        return min(dues.due.total + dues.coming, dues.payoff)
    return dues.payoff if intent == Intent.PAYOFF else ZERO if intent == Intent.PREPAYMENT else dues.due.total


def _split(lump: Decimal, typed: Decimal, others: Sequence[Dues], intent: str, currency: str) -> list[Decimal]:
    if typed > lump or (typed < lump and not others):
        message = _("The amounts typed for the members add up to %(amount)s. Correct them, or leave this empty.")
        raise ValidationError({"lump": message % {"amount": format_money(typed, currency)}})
    weights = [each.payoff if intent == Intent.PREPAYMENT else _usual(each, intent) for each in others]
    if not any(weights):
        weights = [each.coming for each in others]
    return split_in_proportion(lump - typed, weights) if others else []


def suggest(
    members: Sequence[Dues],
    typed: Mapping[int, Decimal],
    *,
    intent: str,
    lump: Decimal | None = None,
    same: Decimal | None = None,
    in_coins: bool = False,
) -> dict[int, Decimal]:
    """An amount for each live member whose own was not `typed`: her part of a lump sum, the same for all, or her due.

    What is left of a lump sum is split by what each owes: on that day, or in all if it is a prepayment.
    With `in_coins`, a lump sum equal to their whole debt rounded for cash pays everyone in full.
    """
    others = [each for each in members if each.is_live and each.loan.member_id not in typed]
    usual = [_usual(each, intent) for each in others]
    if lump is not None and in_coins and lump == cash_collected(add_up([*usual, *typed.values()])):
        amounts = usual
    elif lump is not None:
        amounts = _split(lump, add_up(typed.values()), others, intent, members[0].loan.currency)
    else:
        amounts = usual if same is None else [same] * len(others)
    return {each.loan.member_id: amount for each, amount in zip(others, amounts, strict=True)}


def written_off_in(members: Sequence[Dues]) -> Decimal:
    return add_up(each.loan.written_off for each in members if each.loan.written_off)
