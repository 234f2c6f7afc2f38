"""The kinds of file that can be imported, in the order in which a lender loads them."""

from imports.kinds.base import ImportKind
from imports.kinds.deposits import DEPOSITS
from imports.kinds.groups import GROUPS
from imports.kinds.live_loans import LIVE_LOANS
from imports.kinds.loans import LOANS
from imports.kinds.members import MEMBERS
from imports.kinds.payment_orders import PAYMENT_ORDERS
from imports.kinds.payments import PAYMENTS
from imports.kinds.savings import SAVINGS
from imports.kinds.shares import SHARES

KINDS = {
    kind.name: kind
    for kind in (MEMBERS, SHARES, GROUPS, LIVE_LOANS, LOANS, PAYMENTS, SAVINGS, DEPOSITS, PAYMENT_ORDERS)
}


def kinds_in_use() -> list[ImportKind]:
    return [kind for kind in KINDS.values() if kind.is_in_use()]
