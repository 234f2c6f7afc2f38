"""The kinds of file that can be imported, in the order in which a lender loads them."""

from imports.kinds.groups import GROUPS
from imports.kinds.live_loans import LIVE_LOANS
from imports.kinds.loans import LOANS
from imports.kinds.members import MEMBERS
from imports.kinds.payment_orders import PAYMENT_ORDERS
from imports.kinds.payments import PAYMENTS
from imports.kinds.savings import SAVINGS

KINDS = {kind.name: kind for kind in (MEMBERS, GROUPS, LIVE_LOANS, LOANS, PAYMENTS, SAVINGS, PAYMENT_ORDERS)}
