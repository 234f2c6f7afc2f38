"""The kinds of file that can be imported, in the order in which a lender loads them."""

from operations.imports.kinds.loans import LOANS
from operations.imports.kinds.members import MEMBERS
from operations.imports.kinds.payments import PAYMENTS

KINDS = {kind.name: kind for kind in (MEMBERS, LOANS, PAYMENTS)}
