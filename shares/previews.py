"""What an admission, a collection or a leaving would post. They run the services' own staging, and save nothing."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from formulas.money import ZERO
from ledger.joint import Part, Payable, collecting_kinds
from ledger.orders import Order, check_not_future
from ledger.posting import ReceiptLine
from members.models import Member
from shares.booking.draft import load_account, stage
from shares.booking.save import money_of
from shares.good_standing import standing_of
from shares.models import CURRENCY, ShareAccount
from shares.services.admission import admission_of
from shares.services.collecting import stage_collection
from shares.services.leaving import stage_leaving


class SharesPreview(NamedTuple):
    money: Decimal
    items: list[ReceiptLine]
    warnings: Sequence[str]


def payables_of(account: ShareAccount, today: date) -> list[Payable]:
    """Her contribution first, and then her other contracts in soles."""
    standing = standing_of(account.member_id, today)
    own = Payable(
        account.number, _("Contribution"), account.get_absolute_url(), standing.arrears.due if standing else ZERO
    )
    return [own, *(each for kind in collecting_kinds() for each in kind.payables(account.member_id, CURRENCY, today))]


def _preview(parts: Sequence[Part], warnings: Sequence[str] = ()) -> SharesPreview:
    return SharesPreview(money_of(parts), [item for part in parts for item in part.items], warnings)


def preview_admission(member: Member, on: date, today: date) -> SharesPreview:
    return _preview([stage(admission_of(member, on, today))])


def preview_collection(order: Order, account: ShareAccount, amounts: Mapping[str, Decimal], on: date) -> SharesPreview:
    check_not_future(on, order.today)
    return _preview(stage_collection(order, load_account(account.pk, lock=False), amounts, on, lock=False))


def preview_leaving(order: Order, account: ShareAccount, cause: str) -> SharesPreview:
    settlement = stage_leaving(order, load_account(account.pk, lock=False), cause, lock=False)
    return _preview(settlement.parts, settlement.warnings)
