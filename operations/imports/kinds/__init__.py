"""The kinds of file that can be imported, in the order in which a lender loads them."""

from operations.imports.kinds.groups import GROUPS
from operations.imports.kinds.loans import LOANS
from operations.imports.kinds.members import MEMBERS
from operations.imports.kinds.payment_orders import PAYMENT_ORDERS
from operations.imports.kinds.payments import PAYMENTS
from operations.imports.kinds.savings import SAVINGS

KINDS = {kind.name: kind for kind in (MEMBERS, GROUPS, LOANS, PAYMENTS, SAVINGS, PAYMENT_ORDERS)}
