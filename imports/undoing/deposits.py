"""Undo a file of term deposits, or of members' share capital."""

from deposits.booking.draft import load_drafts
from deposits.models import Movement as DepositMovement
from deposits.services.reversal import annul
from imports.undoing.base import UndoRun, refuse_touched
from ledger.contracts import claims_on
from shares.models import Movement as ShareMovement
from shares.selectors import standing_movements
from shares.services.reversal import reverse_receipt_of_shares


def undo_deposits(run: UndoRun) -> str:
    """What the day close has paid since is taken back with them."""
    drafts = [
        draft for some in run.chunks(run.records) for draft in load_drafts(some, lock=True).values() if draft.current
    ]
    refuse_touched(
        [
            draft.deposit.number
            for draft in drafts
            if draft.movements[-1].kind in DepositMovement.ENDINGS or claims_on(draft.deposit.number, run.today)
        ]
    )
    for draft in drafts:
        annul(run.order(draft.movements[0].receipt), draft, run.reason)
    return ""


def undo_shares(run: UndoRun) -> str:
    standing = [standing_movements().filter(account__in=some) for some in run.chunks(run.records)]
    later = (some.exclude(kind=ShareMovement.Kind.MOVE_IN) for some in standing)
    refuse_touched([number for some in later for number in some.values_list("account__number", flat=True)])
    for opening in (each for some in standing for each in some.select_related("receipt").order_by("account")):
        reverse_receipt_of_shares(order=run.order(opening.receipt), receipt=opening.receipt, reason=run.reason)
    return ""
