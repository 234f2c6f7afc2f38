"""The member whom a row names by their document."""

import re
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _, gettext_lazy

from core.typed.text import fold
from imports.reading.columns import Holds, SheetColumn
from imports.reading.sheet import Sheet, SheetRow
from members import documents
from members.documents import DocumentType
from members.models import Member

_MEMBER = "socio titular deudor trabajador member"
DOCUMENT_TYPE = SheetColumn(
    "document_type",
    gettext_lazy("Type of document"),
    headings="tipo documento identidad, tipo identificacion, id type, tipo id, tdoc, tipdoc",
    subjects=_MEMBER,
    example="DNI",
    meanings=lambda: DocumentType.choices,
    note=gettext_lazy("DNI, RUC or CE. Without it, the number tells."),
)
DOCUMENT_NUMBER = SheetColumn(
    "document_number",
    gettext_lazy("Document number"),
    Holds.CODE,
    headings="dni, numero dni, dni ruc, dni ce, dni ruc ce, dni socio, documento identidad, numero documento identidad,"
    "documento socio, numero documento socio, dni titular, member document, id number, national id, identity document,"
    "document id, numero identificacion, doi, numero doi, dni number",
    vague="documento, document, ruc, numero ruc, identificacion, ce, carne extranjeria",
    subjects=_MEMBER,
    required=True,
    example="00000019",
)
HOLDER = (replace(DOCUMENT_TYPE, in_template=False), DOCUMENT_NUMBER)

_TYPES = {
    DocumentType.DNI: ("dni", "le", "documentonacionaldeidentidad", "nationalid"),
    DocumentType.RUC: ("ruc", "registrounicodecontribuyentes"),
    DocumentType.CE: ("ce", "cex", "carne", "carnet", "carnedeextranjeria", "carnetdeextranjeria", "foreignerscard"),
}
# The tax office and the regulator agree on these two numbers, and on no other.
_NUMBERED_TYPES = {"1": DocumentType.DNI, "6": DocumentType.RUC}
_LENGTHS = {DocumentType.DNI: 8, DocumentType.CE: 9}
# Fewer digits than this are a slip rather than a number that lost its zeros.
_SHORTEST_PADDED = 6


def _type_named(text: str) -> DocumentType | None:
    letters = re.sub(r"[^a-z]", "", fold(text))
    return next((each for each, names in _TYPES.items() if letters in names), _NUMBERED_TYPES.get(text.lstrip("0")))


def _type_of(number: str) -> DocumentType | None:
    if len(number) <= _LENGTHS[DocumentType.DNI]:
        return DocumentType.DNI
    if not number.isdigit() or number.startswith("0"):
        return DocumentType.CE
    return DocumentType.RUC if len(number) == 11 else None


def tidy_documents(sheet: Sheet, rows: Sequence[SheetRow] | None = None) -> None:
    """Give each row its type of document and a checked number, or no number."""
    of_column = _type_named(sheet.heading_of("document_number"))
    for row in sheet.rows if rows is None else rows:
        stated, number = row["document_type"], documents.compact(row["document_number"] or "")
        if prefixed := re.fullmatch(r"(DNI|RUC|CE):?(\d+)", number):
            stated, number = stated or prefixed[1], prefixed[2]
        kind = _type_named(stated) if stated else of_column if of_column == DocumentType.CE else _type_of(number)
        if stated and not kind:
            sheet.refuse(row, "document_type", _("The type of document must be DNI, RUC or CE."))
        elif not kind:
            sheet.refuse(row, "document_number", _("This is not a DNI or a RUC. Give its type of document."))
        if not kind:
            row.refused += ("document_type", "document_number")
        cleaned = None
        if kind and row["document_number"]:
            if number.isdigit() and _SHORTEST_PADDED <= len(number) < _LENGTHS.get(kind, 0):
                number = number.zfill(_LENGTHS[kind])
                sheet.remark(_("The zeros that Excel drops from the start of a document were put back."), row.number)
            with sheet.refusals_of(row):
                cleaned = documents.clean_document(kind, number)
        row.values.update(document_type=kind and kind.value, document_number=cleaned)
        row.lacks_document_type = not stated


def identity_of(row: SheetRow) -> str:
    return documents.identity(row["document_type"], row["document_number"])


def _identities(row: SheetRow) -> list[str]:
    """A card that lost its zeros looks like a DNI, unless the file gives the type."""
    may_be_a_card = (
        row.lacks_document_type and row["document_type"] == DocumentType.DNI and row["document_number"][0] == "0"
    )
    card = [documents.identity(DocumentType.CE, row["document_number"])] if may_be_a_card else []
    return [identity_of(row), *card]


def find_holders(sheet: Sheet, rows: Sequence[SheetRow]) -> dict[int, Member]:
    """The members of these rows, by row number. A row that names nobody is refused."""
    wanted = [(row, _identities(row)) for row in rows if row["document_number"]]
    members = Member.objects.filter(identity__in={each for _row, identities in wanted for each in identities})
    by_identity = {member.identity: member for member in members.select_related("branch")}
    holders = {}
    for row, identities in wanted:
        found = [by_identity[each] for each in identities if each in by_identity]
        if len(found) == 1:
            holders[row.number] = found[0]
        elif found:
            sheet.refuse(row, "document_number", _("A DNI and a card have this number. Give its type of document."))
        else:
            sheet.refuse(row, "document_number", _("No member has this document. Import the members first."))
    return holders
