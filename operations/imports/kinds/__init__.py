"""The kinds of file that can be imported, in the order in which a lender loads them."""

from operations.imports.kinds.members import MEMBERS

KINDS = {kind.name: kind for kind in (MEMBERS,)}
