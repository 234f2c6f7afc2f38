"""Members. One who is already registered, under the same name, is left as they are."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.utils.translation import gettext as _, gettext_lazy, gettext_noop

from core.models import AuditRecord, Branch
from core.trail import audit
from core.typed.text import fold
from imports.kinds.base import BRANCH, ImportKind, ImportRun, refuse_repeats
from imports.kinds.catalogues import Catalogue
from imports.kinds.holders import DOCUMENT_NUMBER, DOCUMENT_TYPE, identity_of, tidy_documents
from imports.kinds.names import part_name, part_surnames
from imports.reading.columns import Holds, SheetColumn, about
from imports.reading.sheet import Sheet, SheetRow
from members import documents
from members.models import Member
from members.search import index_names
from members.services import CHOICES, DETAILS, PERSON_FIELDS, build_member

COLUMNS = about(
    "socio titular persona",
    DOCUMENT_TYPE,
    DOCUMENT_NUMBER,
    SheetColumn(
        "given_names",
        gettext_lazy("Given names"),
        Holds.NAME,
        "given name, first name, first names, forenames, prenombres, nombres socio, primer nombre",
        vague="nombre, name, names, nombre socio",
        example="Ana María",
    ),
    SheetColumn(
        "first_surname",
        gettext_lazy("First surname"),
        Holds.NAME,
        "apellido paterno, primer apellido, paterno, paternal surname, paternal last name, first last name,"
        "father's surname, father's last name, surname 1, last name 1",
        vague="apellido, surname, last name, family name",
        example="Ejemplo",
    ),
    SheetColumn(
        "second_surname",
        gettext_lazy("Second surname"),
        Holds.NAME,
        "apellido materno, segundo apellido, materno, maternal surname, maternal last name, second last name,"
        "mother's surname, mother's last name, mother's maiden name, apellido 2, surname 2, last name 2",
        example="Ficticia",
    ),
    SheetColumn(
        "middle_names", gettext_lazy("Middle names"), Holds.NAME, "segundo nombre, middle name", in_template=False
    ),
    SheetColumn("surnames", gettext_lazy("Surnames"), Holds.NAME, "apellidos, last names", in_template=False),
    SheetColumn(
        "full_name",
        gettext_lazy("Surnames and given names"),
        Holds.NAME,
        "apellidos nombres, apellido nombre, apellidos nombres razon social, apellidos nombres completos",
        in_template=False,
        note=gettext_lazy("In place of the three. With no comma, the first two surnames are taken apart."),
    ),
    SheetColumn(
        "names_first",
        gettext_lazy("Given names and surnames"),
        Holds.NAME,
        "nombres apellidos, nombre apellido, nombre apellidos, nombres apellidos razon social,"
        "nombres apellidos completos",
        in_template=False,
    ),
    SheetColumn(
        "whole_name",
        gettext_lazy("Whole name, with a comma after the surnames"),
        Holds.NAME,
        "nombre completo, nombres completos, nombre razon social, full name",
        in_template=False,
    ),
    SheetColumn(
        "legal_name",
        gettext_lazy("Legal name"),
        Holds.NAME,
        "razon social, denominacion, business name, company name",
        note=gettext_lazy("For a firm, in place of given names and surnames."),
    ),
    SheetColumn(
        "birth_date",
        gettext_lazy("Date of birth"),
        Holds.BIRTH_DATE,
        "nacimiento, dob, born, birthday, fecnac",
        example="23/04/1985",
    ),
    SheetColumn(
        "phone",
        gettext_lazy("Phone"),
        Holds.CODE,
        "numero telefono, phone number, telephone, telf, tel, tlf, telefonos, telefono celular",
        vague="celular, numero celular, cel, movil, mobile, mobile phone, cell phone",
        example="900000000",
    ),
    SheetColumn("email", gettext_lazy("Email"), headings="correo, correo electronico, e-mail, mail, email address"),
    SheetColumn("address", gettext_lazy("Address"), headings="domicilio, home address", example="Av. Ejemplo 100"),
    SheetColumn(
        "district",
        gettext_lazy("District"),
        headings="distrito domicilio, distrito residencia",
        longest=80,
        example="Comas",
    ),
    SheetColumn(
        "sex",
        gettext_lazy("Sex"),
        headings="genero, gender",
        example="F",
        in_words=lambda key: Member.Sex(key).label,
        note=gettext_lazy("In words or initials. M is male, unless the column also has H or V."),
    ),
    SheetColumn(
        "marital_status",
        gettext_lazy("Marital status"),
        headings="est civil, edo civil, e civil, civil status",
        example="Casada",
        in_words=lambda key: Member.MaritalStatus(key).label,
    ),
    SheetColumn(
        "occupation",
        gettext_lazy("Occupation"),
        headings="oficio, profesion, job",
        vague="actividad, actividad economica",
        longest=80,
    ),
    replace(BRANCH, note=gettext_lazy("Its name or code. Without it, your own branch.")),
)
_WHOLE_NAMES = ("full_name", "names_first", "whole_name")
_TEXTS = (*PERSON_FIELDS, "legal_name", "phone", "email", "address", "district", "occupation", *CHOICES)
# A cell matches one of these whole. "M" is settled apart, and a code such as 1 says nothing sure.
_WORDS = {
    "sex": {"female": r"f|fem\w*|mujer|woman", "male": r"h|v|masc\w*|hombre|varon|male|man"},
    "marital_status": {
        "single": r"s|solt.*|single",
        "married": r"c|cas.*|married",
        "partnered": r"conv.*|concub.*|union.*|living.*",
        "separated": r"sep.*",
        "divorced": r"d|div.*",
        "widowed": r"v|viu.*|wid.*",
    },
}


def _part_whole_name(sheet: Sheet, row: SheetRow, name: str, whole: str) -> None:
    """Under a heading that does not give the order, only a comma tells where the surnames are."""
    parted = part_name(whole, surnames_first=name != "names_first") if "," in whole or name != "whole_name" else None
    if parted is None:
        cause = _("Put a comma after the surnames, or use separate columns for given names and surnames.")
        sheet.refuse(row, name, cause, whole)
        row.refused += PERSON_FIELDS
        return
    row.values.update({field: getattr(parted, field) or None for field in PERSON_FIELDS})
    if "," not in whole:
        sheet.remark(_("A whole name with no comma is taken to have two surnames."))
    if parted.is_doubtful:
        general = _("Check where these names were parted. A comma between surnames and given names settles it.")
        sheet.doubt(row, general, _("Parted from «%(name)s».") % {"name": whole})


def _tidy_names(sheet: Sheet, row: SheetRow) -> None:
    middle, surnames = row.values.pop("middle_names", None), row.values.pop("surnames", None)
    wholes = {name: whole for name in _WHOLE_NAMES if (whole := row.values.pop(name, None))}
    if row["document_number"] and documents.is_firm(row["document_type"], row["document_number"]):
        written = " ".join(filter(None, (*(row[name] for name in PERSON_FIELDS), surnames)))
        row.values.update({name: None for name in PERSON_FIELDS if name in row.values})
        row.values["legal_name"] = row["legal_name"] or next(iter(wholes.values()), written)
        return
    if wholes and not row["given_names"]:
        _part_whole_name(sheet, row, *next(iter(wholes.items())))
    if middle:
        row.values["given_names"] = f"{row['given_names'] or ''} {middle}".strip()
    if surnames and not row["first_surname"]:
        first, second = (surnames, row["second_surname"]) if row["second_surname"] else part_surnames(surnames)
        row.values.update(first_surname=first, second_surname=second or None)


def _read_choices(sheet: Sheet) -> None:
    """Beside H or V for a man, M is "mujer". Otherwise it is "masculino"."""
    m_means = "mujer" if any(fold(row["sex"] or "") in ("h", "v") for row in sheet.rows) else "masculino"
    for row in sheet.rows:
        for name, patterns in _WORDS.items():
            if written := fold(row[name] or "").rstrip("."):
                word = m_means if (name, written) == ("sex", "m") else written
                row.values[name] = next((key for key, each in patterns.items() if re.fullmatch(each, word)), None)
                if not row[name]:
                    sheet.remark(_("A sex or marital status that is not in words is left empty."), row.number)


def _leave_out_copies(sheet: Sheet) -> None:
    """A report of loans lists a member once for each."""
    seen, copies = set(), {}
    for row in sheet.sound_rows():
        if (details := tuple(row.values.values())) in seen:
            copies[row.number] = _("Rows that repeat an earlier one exactly are left out.")
        seen.add(details)
    sheet.leave_out(copies)


def tidy(sheet: Sheet) -> None:
    has_surnames = sheet.has("first_surname") or sheet.has("surnames")
    if not ((sheet.has("given_names") and has_surnames) or any(map(sheet.has, (*_WHOLE_NAMES, "legal_name")))):
        sheet.refuse_missing_column("first_surname" if sheet.has("given_names") else "given_names")
    tidy_documents(sheet)
    _read_choices(sheet)
    _leave_out_copies(sheet)
    refuse_repeats(sheet, "document_number", identity_of)
    for row in sheet.rows:
        _tidy_names(sheet, row)


def _build(run: ImportRun, row: SheetRow, branch: Branch | None) -> Member | None:
    with run.sheet.refusals_of(row):
        return build_member(
            branch=branch or run.staff.branch,
            document_type=row["document_type"] or "",
            document_number=row["document_number"] or "",
            birth_date=row["birth_date"],
            today=run.today,
            **{name: row[name] or "" for name in _TEXTS},
        )
    return None


def _compare(sheet: Sheet, row: SheetRow, member: Member, registered: Member) -> None:
    if sorted(member.search_name.split()) != sorted(registered.search_name.split()):
        cause = _("%(name)s is already registered with %(document)s.")
        sheet.refuse(row, "document_number", cause % {"name": registered.name, "document": registered.document})
        return
    row.is_known = True
    if any(
        row[name] and row[name] != getattr(registered, name)
        for name in ("birth_date", "phone", "email", "address", "district", "occupation", *CHOICES)
    ):
        sheet.remark(_("Members who are already registered keep their details, though the file's differ."), row.number)


def _save(run: ImportRun, members: Sequence[Member]) -> None:
    Member.objects.bulk_create(members)
    run.made.records += [member.pk for member in members]
    index_names(members)
    details = [{name: value for name, value in audit.values_of(each, DETAILS).items() if value} for each in members]
    AuditRecord.objects.bulk_create(
        audit.draft(run.staff, gettext_noop("Imported a member"), member, after=given)
        for member, given in zip(members, details, strict=True)
    )


def _remark_namesakes(sheet: Sheet, new: Sequence[tuple[SheetRow, Member]], seen: set[tuple[str, date | None]]) -> None:
    """`seen` grows with each part of the file."""
    alike = Member.objects.filter(search_name__in=[member.search_name for _row, member in new])
    seen.update(alike.values_list("search_name", "birth_date"))
    for row, member in new:
        if member.birth_date and (member.search_name, member.birth_date) in seen:
            sheet.remark(_("Someone with another document has the same name and date of birth."), row.number)
        seen.add((member.search_name, member.birth_date))


def load(run: ImportRun) -> None:
    seen: set[tuple[str, date | None]] = set()
    branches = Catalogue(Branch.objects.filter(is_active=True))
    for rows in run.chunks(run.sheet.rows):
        built = [(row, member) for row in rows if (member := _build(run, row, branches.find(run.sheet, row, "branch")))]
        registered = Member.objects.in_bulk([member.identity for _row, member in built], field_name="identity")
        for row, member in built:
            if row.is_sound and member.identity in registered:
                _compare(run.sheet, row, member, registered[member.identity])
            if not row["branch"] and not row.is_known and len(branches.entries) > 1:
                text = _("Members with no branch go to yours, %(branch)s.") % {"branch": run.staff.branch.name}
                run.sheet.remark(text, row.number)
        _remark_namesakes(run.sheet, [(row, member) for row, member in built if not row.is_known], seen)
        if run.may_write:
            _save(run, [member for row, member in built if not row.is_known])


MEMBERS = ImportKind(
    name="members",
    label=gettext_lazy("Members"),
    summary=gettext_lazy("People and firms. Start here: every other file names them by their document."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
)
