"""Group loans. Each member's share is a row of the file of loans, and a group's rows make its live cycle."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.typed.text import fold
from groups.models import OPEN, Group, Membership, Share
from groups.services.cycles import save_cycle
from groups.services.roster import lock_group
from imports.kinds.base import ImportRun
from imports.kinds.loan_rows import LoanRow
from imports.reading.sheet import SheetRow
from loans.models import Loan
from products.pricing.offers import Offer


@dataclass
class _Cycle:
    first_row: int
    common: dict[str, object]
    loan_keys: list[str] = field(default_factory=list)


def _common_terms(offer: Offer) -> dict[str, object]:
    """By the column that gives each."""
    terms = offer.terms
    if terms.origin:
        # Members may be behind by different instalments.
        return {"product": offer.version.product_id, "currency": terms.currency, "frequency": terms.tariff.frequency}
    return {
        "product": offer.version.product_id,
        "currency": terms.currency,
        "installments": terms.installments,
        "disbursed_on": terms.disbursed_on,
        "frequency": terms.tariff.frequency,
        "first_due_on": offer.schedule.rows[0].due_on,
    }


class Cycles:
    """Gathers a file's shares, whose rows may be far apart, and saves their cycles at the end."""

    def __init__(self, run: ImportRun) -> None:
        self.run = run
        self._cycles: dict[Group, _Cycle] = {}
        self._rows_of_members: dict[int, int] = {}
        self._groups_of: dict[int, list[Group]] = {}
        self._busy_groups: set[int] = set()
        self._busy_members: set[int] = set()

    def join(self, priced: Sequence[LoanRow]) -> None:
        """Make the loans of group products, which are not saved yet, shares of their members' groups."""
        shares = [each for each in priced if each.loan.product.is_group and not each.row.is_known]
        self._look_up({each.loan.member_id for each in shares})
        for row, loan, offer in shares:
            with self.run.sheet.refusals_of(row):
                self._add(row, loan, offer)

    def _look_up(self, member_ids: Collection[int]) -> None:
        self._groups_of = defaultdict(list)
        seats = list(Membership.objects.filter(member__in=member_ids, left_on=None).select_related("group__branch"))
        for seat in seats:
            self._groups_of[seat.member_id].append(seat.group)
        held = Share.objects.filter(loan__status__in=OPEN)
        of_groups = held.filter(cycle__group__in={seat.group_id for seat in seats})
        self._busy_groups = set(of_groups.values_list("cycle__group", flat=True))
        self._busy_members = set(held.filter(loan__member__in=member_ids).values_list("loan__member", flat=True))

    def _group_of(self, row: SheetRow, member_id: int) -> Group:
        named = fold(row["group"] or "")
        found = [each for each in self._groups_of[member_id] if named in ("", each.search_name, fold(each.number))]
        if not found:
            raise ValidationError({"group": _("The member is in no such group. Import the groups first.")})
        if len(found) > 1:
            raise ValidationError({"group": _("The member is in several groups. Give this loan's.")})
        return found[0]

    def _add(self, row: SheetRow, loan: Loan, offer: Offer) -> None:
        group = self._group_of(row, loan.member_id)
        if group.pk in self._busy_groups:
            cause = _("%(group)s already has an open group loan. All of its shares go in one file.")
            raise ValidationError({"group": cause % {"group": group}})
        earlier_row = self._rows_of_members.setdefault(loan.member_id, row.number)
        if earlier_row != row.number or loan.member_id in self._busy_members:
            raise ValidationError({"document_number": _("A member can have only one live group loan.")})
        cycle = self._cycles.setdefault(group, _Cycle(row.number, _common_terms(offer)))
        for name, value in _common_terms(offer).items():
            if value != cycle.common[name]:
                raise ValidationError({name: _("Row %(row)s gives this group another.") % {"row": cycle.first_row}})
        loan.branch, loan.officer_id = group.branch, group.officer_id
        cycle.loan_keys.append(loan.key)

    def save(self) -> None:
        for group, cycle in self._cycles.items():
            loans = list(Loan.objects.filter(key__in=cycle.loan_keys).defer("terms", "state"))
            save_cycle(group=lock_group(group), key=self.run.order().key, loans=loans)
