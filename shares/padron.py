"""The padrón de socios: the members in good standing, in the regulator's columns (Res. SBS 480-2019)."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from members.documents import DocumentType
from members.models import Member
from shares.good_standing import MemberStanding, standings_on
from shares.models import ShareAccount

HEADINGS = (
    *("CSOCIO", "TID", "NID", "NCL", "CONDSOCIO", "CODOFICINA", "OFICINA"),
    *("FINGRESO", "APORTES", "DIRECCIÓN", "TELÉFONO", "CORREO"),
)
_DOCUMENT_CODES: dict[str, int] = {DocumentType.DNI: 1, DocumentType.CE: 2, DocumentType.RUC: 6}
_MAY_BE_MISSING = {"address": _("Address"), "phone": _("Phone"), "email": _("Email")}


class PadronLine(NamedTuple):
    """`missing` names what the regulator asks for, and nobody has recorded."""

    standing: MemberStanding
    missing: Sequence[str]

    @property
    def cells(self) -> tuple[Any, ...]:
        account = self.standing.account
        member = account.member
        return (
            *(account.old_code or account.number, _DOCUMENT_CODES[member.document_type], member.document_number),
            *(_by_surname(member), 2 if account.is_delegate else 1, account.branch.code, account.branch.name),
            *(account.admitted_on, self.standing.balance, member.whole_address, member.phone, member.email),
        )


class Padron(NamedTuple):
    lines: list[PadronLine]
    left_out: list[MemberStanding]  # Members who are not in good standing.

    @property
    def incomplete(self) -> list[PadronLine]:
        return [line for line in self.lines if line.missing]


def _by_surname(member: Member) -> str:
    names = (member.first_surname, member.second_surname, member.given_names, member.legal_name)
    return " ".join(filter(None, names))


def padron_on(accounts: QuerySet[ShareAccount], day: date) -> Padron:
    """Those whose data is incomplete come first."""
    lines, left_out = [], []
    for standing in standings_on(accounts.select_related("member", "branch").order_by("pk"), day):
        if standing.faults:
            left_out.append(standing)
        else:
            missing = [
                str(label) for name, label in _MAY_BE_MISSING.items() if not getattr(standing.account.member, name)
            ]
            lines.append(PadronLine(standing, missing))
    return Padron(sorted(lines, key=lambda line: not line.missing), left_out)
