"""What a payment or a correction must show, and have confirmed, before it is posted."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from core.confirming import NeedsConfirming, confirm
from core.money import format_money
from formulas.events import Effect, Intent, Reduction
from formulas.money import add_up
from formulas.position import due
from ledger.orders import Order
from loans.booking.draft import Change, LoanDraft
from loans.booking.receipt_lines import recast_notes

_CHOICE = "later_choice:"


def _ends_early(change: Change) -> bool:
    state, movement = change.before.state, change.movement
    is_last = len(state.rows) - state.cleared == 1
    return (
        movement.effect == Effect.PAYOFF and not is_last and due(state, movement.value_date).principal < state.balance
    )


def confirm_amounts(order: Order, intent: str, offered: Sequence[tuple[Change, Decimal | None]]) -> None:
    """A slip such as 29163 for 291.63 must not pay a loan off. `offered` pairs each change with what was typed."""
    questions = []
    for change, typed in offered:
        movement, loan = change.movement, change.draft.loan
        figures = {
            "typed": typed or movement.amount,
            "needed": movement.amount - movement.excess,
            "excess": movement.excess,
        }
        values = {name: format_money(figure, loan.currency) for name, figure in figures.items()} | {
            "name": loan.member.name
        }
        if movement.excess:
            questions.append(
                _("%(typed)s pays off the loan of %(name)s, and leaves %(excess)s owed to the client.") % values
            )
        elif typed not in (None, movement.amount):
            questions.append(
                _("You typed %(typed)s, but %(needed)s pays off the loan of %(name)s, so only that is taken.") % values
            )
        elif intent != Intent.PAYOFF and _ends_early(change):
            questions.append(_("%(typed)s pays off the whole loan of %(name)s.") % values)
    if questions:
        total = add_up(typed or change.movement.amount for change, typed in offered)
        confirm(order.confirmed, f"payoff:{total:f}", " ".join(questions), _("Yes: the client is paying the loan off."))


def hear_later_choice(order: Order, drafts: Iterable[LoanDraft]) -> None:
    """Before staging a correction: give the drafts the client's answer to `confirm_recasts`, if there is one."""
    choice = next((each for each in (Intent.ADVANCE, *Reduction) if f"{_CHOICE}{each}" in (order.confirmed or ())), "")
    for draft in drafts:
        draft.later_choice = str(choice)


def confirm_recasts(order: Order, changes: Sequence[Change]) -> None:
    """A replay never changes what a payment was without showing it first."""
    recast = [movement for change in changes for movement, _was in change.recast]
    if order.confirmed is None or not recast or changes[0].draft.later_choice:
        return
    question = " ".join(map(str, recast_notes(changes)))
    if any(each.effect == Effect.PREPAYMENT and not (each.reduce or each.later_choice) for each in recast):
        answers = {
            Intent.ADVANCE: _("Keep it as an advance of instalments: the schedule stays."),
            Reduction.TERM: _("A prepayment, with a shorter term."),
            Reduction.INSTALLMENT: _("A prepayment, with a lower instalment."),
        }
        asking = f"{question} {_('Ask the client what they choose.')}"
        raise NeedsConfirming(asking, {f"{_CHOICE}{choice}": label for choice, label in answers.items()})
    confirm(order.confirmed, f"recast:{sorted(each.pk for each in recast)}", question, _("I have seen it. Go ahead."))
