"""One receipt and one journal entry for many members' movements."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from core.money import format_amount, format_money
from formulas.money import add_up
from formulas.position import due
from groups.models import Cover, Cycle, Status
from ledger.models import Receipt
from ledger.orders import Order
from ledger.posting import Item, Posting, post
from loans.book import Book, Change
from loans.models import Movement
from loans.posting import save_changes
from loans.receipts import remarks


def total_of(changes: Sequence[Change]) -> Decimal:
    """What comes in, ITF included; negative if it goes out."""
    return add_up(change.money for change in changes)


def kind_of(changes: Sequence[Change]) -> Receipt.Kind:
    effects = {change.movement.effect for change in changes}
    return Receipt.Kind(effects.pop()) if len(effects) == 1 else Receipt.Kind.PAYMENT


def _figures(change: Change) -> list[tuple[str, Decimal]]:
    assert change.turn is not None
    movement, outcome = change.movement, change.turn.outcome
    if outcome is None:
        return [(_("Amount lent"), movement.amount), (_("ITF withheld"), movement.itf)] if movement.itf else []
    parts = outcome.gross
    return [
        (_("Principal"), parts.principal),
        (_("Interest"), parts.interest),
        (_("Insurance and fees"), parts.charges),
        (_("Overdue interest"), parts.overdue_interest),
        (_("Moratory interest"), parts.moratory),
        (_("Less: already paid ahead"), outcome.reapplied.total),
        (_("Overpaid, held for the client"), outcome.excess),
        ("ITF", outcome.itf),
        (_("Balance"), change.turn.after.balance),
    ]


def item_of(change: Change) -> Item:
    loan, movement = change.book.loan, change.movement
    figures = [
        f"{label} {format_amount(amount)}".replace(" ", "\u00a0") for label, amount in _figures(change) if amount
    ]
    is_payment = movement.kind == Movement.Kind.PAYMENT
    working = reverse("loans:explain_movement", args=[loan.number, movement.sequence]) if is_payment else ""
    return Item(loan.member.name, abs(change.money), "\u00a0· ".join([loan.number, *figures]), working)


def _left_owing(books: Sequence[Book], on: date) -> Iterator[str]:
    for book in books:
        standing = book.standing_on(on)
        if standing.status == Status.ACTIVE and (owed := due(standing.state, on).total):
            values = {"member": book.loan.member.name, "amount": format_money(owed, book.loan.currency)}
            yield _("%(member)s still owes %(amount)s.") % values


def _outlook(books: Sequence[Book], on: date) -> str:
    live = [standing for book in books if (standing := book.standing_on(on)).status == Status.ACTIVE]
    if not live:
        return _("The group has no instalments left to pay.")
    balance = format_money(add_up(standing.balance for standing in live), books[0].loan.currency)
    text = _("The group's principal balance is %(balance)s.") % {"balance": balance}
    coming = [row.due_on for each in live for row in each.state.rows[each.state.cleared :] if row.due_on > on]
    return f"{text} {_('Next due date')}: {min(coming):%d/%m/%Y}." if coming else text


def _notes(books: Sequence[Book], changes: Sequence[Change], covers: Sequence[Cover]) -> Iterator[str]:
    first = changes[0].movement
    for cover in covers:
        loan = cover.movement.loan
        values = {"payer": cover.paid_by.name, "amount": format_money(cover.amount, loan.currency)}
        yield _("%(payer)s covered %(amount)s for %(member)s.") % {**values, "member": loan.member.name}
    yield from _left_owing(books, first.value_date)
    yield _outlook(books, first.value_date)
    yield from map(str, remarks(changes))


def post_together(
    order: Order,
    fingerprint: str,
    cycle: Cycle,
    books: Sequence[Book],
    changes: Sequence[Change],
    covers: Sequence[Cover] = (),
) -> Receipt:
    """`books` are all the cycle's, and `changes` were staged on some of them for one day."""
    with translation.override("es"):
        holder, items, notes = str(cycle), list(map(item_of, changes)), list(_notes(books, changes, covers))
    receipt = post(
        Posting(
            order=order,
            fingerprint=fingerprint,
            kind=kind_of(changes),
            value_date=changes[0].movement.value_date,
            currency=books[0].loan.currency,
            amount=total_of(changes),
            lines=[line for change in changes for line in change.lines],
            subject=cycle,
            contract=cycle.contract,
            holder=holder,
            items=items,
            notes=notes,
        )
    )
    save_changes([(change, receipt) for change in changes])
    Cover.objects.bulk_create(covers)
    return receipt
