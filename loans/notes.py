"""The promissory note (pagaré): the institution's wording, filled in for one loan."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from core.models import Controls, Institution
from core.money import format_money, format_rate
from core.organization.controls import BLANK, NOTE_WORDING
from loans.models import Guarantor, Loan
from members.models import Member
from products.pricing.offers import Offer


def _signer(member: Member, role: str) -> dict[str, str]:
    return {"role": role, "name": member.name, "document": member.document, "address": member.whole_address}


class Notes:
    def __init__(self, loans: Sequence[Loan], controls: Controls) -> None:
        self.wording, self.lender = controls.note_wording or NOTE_WORDING, Institution.current().name
        self.guarantors = defaultdict(list)
        for each in Guarantor.objects.filter(loan__in=loans).select_related("member"):
            self.guarantors[each.loan_id].append(each.member)

    def of(self, loan: Loan, offer: Offer) -> dict[str, Any]:
        blanks = {
            "titular": loan.member.name,
            "documento": loan.member.document,
            "institucion": self.lender,
            "monto": format_money(offer.terms.principal, loan.currency),
            "tea": format_rate(offer.terms.tariff.printed_tea),
            "cuotas": str(len(offer.schedule.rows)),
            "vencimiento": f"{offer.schedule.rows[-1].due_on:%d/%m/%Y}",
        }
        signers = [_signer(loan.member, "Emitente"), *(_signer(each, "Aval") for each in self.guarantors[loan.pk])]
        return {"text": BLANK.sub(lambda blank: blanks[blank[1]], self.wording), "signers": signers}
