"""Register members and correct their details."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import COUNTER, require
from core.models import Branch, Role, Staff
from core.trail import audit
from core.typed.text import fold
from members import documents
from members.models import Member
from members.search import index_names

REGISTRARS = (*COUNTER, Role.ADMINISTRATOR)
PERSON_FIELDS = ("given_names", "first_surname", "second_surname")
TEXT_FIELDS = (*PERSON_FIELDS, "legal_name", "phone", "email", "address")
DETAILS = ("document_type", "document_number", *TEXT_FIELDS, "birth_date", "branch")
EARLIEST_BIRTH = date(1900, 1, 1)


def _tidy(text: str) -> str:
    """One line, with composed accents and none of the invisible characters that come with pasted text."""
    line = " ".join(unicodedata.normalize("NFC", text).split())
    return " ".join("".join(filter(str.isprintable, line)).split())


def _detail_problems(member: Member, today: date | None) -> Iterator[tuple[str, str]]:
    needed = ["legal_name"] if member.kind == Member.Kind.FIRM else ["given_names", "first_surname"]
    for field in needed:
        if not any(map(str.isalnum, getattr(member, field))):
            firm = field == "legal_name"
            yield field, _("A firm needs its legal name.") if firm else _("A person needs given names and a surname.")
    if isinstance(born := member.birth_date, date):
        if born < EARLIEST_BIRTH:
            yield "birth_date", _("Check the year: %(year)s is out of range.") % {"year": born.year}
        elif today and born > today:
            yield "birth_date", _("The date of birth cannot be in the future.")
    if member.phone and len(re.findall(r"[0-9]", member.phone)) < 6:
        yield "phone", _("A phone number has at least 6 digits.")


def _complete(member: Member, today: date | None) -> None:
    """Tidy the typed fields, fill the derived ones, and refuse with every problem at once. No query is made."""
    problems: dict[str, list[ValidationError]] = {}
    try:
        member.document_number = documents.clean_document(member.document_type, member.document_number)
        firm = documents.is_firm(member.document_type, member.document_number)
    except ValidationError as refusal:
        refusal.update_error_dict(problems)
        firm = member.document_type == "RUC" and not member.given_names
    for field in TEXT_FIELDS:
        setattr(member, field, _tidy(getattr(member, field)))
    if firm:
        member.kind, member.name, member.birth_date = Member.Kind.FIRM, member.legal_name, None
        member.given_names = member.first_surname = member.second_surname = ""
    else:
        member.kind, member.legal_name = Member.Kind.PERSON, ""
        member.name = " ".join(filter(None, (getattr(member, field) for field in PERSON_FIELDS)))
    member.search_name = fold(member.name)[:200]
    member.identity = documents.identity(member.document_type, member.document_number)
    try:
        member.clean_fields({field.name for field in Member._meta.fields} - {*TEXT_FIELDS, "birth_date"})
    except ValidationError as refusal:
        refusal.update_error_dict(problems)
    for field, message in _detail_problems(member, today):
        problems.setdefault(field, []).append(ValidationError(message))
    if problems:
        raise ValidationError(problems)


def build_member(
    *,
    branch: Branch,
    document_type: str,
    document_number: str,
    given_names: str = "",
    first_surname: str = "",
    second_surname: str = "",
    legal_name: str = "",
    birth_date: date | None = None,
    phone: str = "",
    email: str = "",
    address: str = "",
    today: date | None = None,
) -> Member:
    """A valid, unsaved member. A RUC that starts with 20 makes a firm. `today` is the latest date of birth.

    Duplicates are not looked for: a bulk caller compares `identity`, inserts, then calls `search.index_names`.
    """
    member = Member(
        branch=branch,
        document_type=document_type,
        document_number=document_number,
        given_names=given_names,
        first_surname=first_surname,
        second_surname=second_surname,
        legal_name=legal_name,
        birth_date=birth_date,
        phone=phone,
        email=email,
        address=address,
    )
    _complete(member, today)
    return member


@contextmanager
def _refusing_a_duplicate_of(member: Member) -> Iterator[None]:
    """The database decides, so two tellers who register one person at once cannot both succeed."""
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        holder = Member.objects.filter(identity=member.identity).exclude(pk=member.pk).first()
        if holder is None:
            raise
        message = _("%(name)s is already registered with %(document)s.")
        params = {"name": holder.name, "document": holder.document, "holder": holder}
        raise ValidationError({"document_number": ValidationError(message, "duplicate", params)}) from None


@transaction.atomic
def register_member(*, staff: Staff, branch: Branch | None = None, **details: Any) -> Member:
    """`details` are the arguments of `build_member`. The branch is the staff member's unless given."""
    require(staff, *REGISTRARS)
    member = build_member(branch=branch or staff.branch, **details)
    with _refusing_a_duplicate_of(member):
        member.save()
    index_names([member])
    given = {field: value for field, value in audit.values_of(member, DETAILS).items() if value}
    audit.record(staff, gettext_noop("Registered a member"), member, after=given)
    return member


@transaction.atomic
def update_member(*, staff: Staff, member: Member, today: date | None = None, **changes: Any) -> Member:
    """Change any of DETAILS, and return the member as saved."""
    require(staff, *REGISTRARS)
    if unknown := changes.keys() - DETAILS:
        raise TypeError(f"not a member's details: {sorted(unknown)}")
    member = Member.objects.select_for_update(of=("self",)).get(pk=member.pk)
    before = audit.values_of(member, DETAILS)
    for field, value in changes.items():
        setattr(member, field, value)
    _complete(member, today)
    after = audit.values_of(member, DETAILS)
    if after != before:
        with _refusing_a_duplicate_of(member):
            member.save()
        member.name_words.all().delete()
        index_names([member])
        audit.record(staff, gettext_noop("Changed a member's details"), member, before=before, after=after)
    return member
