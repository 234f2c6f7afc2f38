"""The names of the parts that a debt or a payment is made of."""

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Expression, Term, added, amount
from formulas.state import Parts

# The symbol and name of each part of a payment, in the order in which money is applied.
PARTS = {
    "moratory": ("IM", _("Moratory interest")),
    "overdue_interest": ("ICV", _("Overdue compensatory interest")),
    "interest": ("I", _("Compensatory interest")),
    "charges": ("G", _("Insurance and fees")),
    "principal": ("A", _("Principal repaid")),
}
LATE_PARTS = ("overdue_interest", "moratory")


def part_term(part: str, parts: Parts) -> Term:
    return amount(*PARTS[part], getattr(parts, part))


def parts_added(parts: Parts) -> Expression:
    return added(*(part_term(part, parts) for part in reversed(PARTS) if getattr(parts, part)))
