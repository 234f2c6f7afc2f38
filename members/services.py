"""Register members and correct their details."""

import hashlib
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _, gettext_noop

from core.access import LENDERS, require
from core.authorizations.services import Grant
from core.confirming import Confirmed, confirm
from core.models import Authorization, Branch, Controls, Role, Staff
from core.needs import Need, NeedsSupervisor
from core.trail import audit
from core.typed.text import fold
from members import documents
from members.models import Member, NameWord
from members.phones import digits_of
from members.search import index_names

REGISTRARS = (*LENDERS, Role.ADMINISTRATOR)
PERSON_FIELDS = ("given_names", "first_surname", "second_surname")
TEXT_FIELDS = (*PERSON_FIELDS, "legal_name", "phone", "email", "address", "district", "occupation")
CHOICES = ("sex", "marital_status")
IDENTITY = ("document_type", "document_number", *PERSON_FIELDS, "legal_name", "birth_date")
DETAILS = ("document_type", "document_number", *TEXT_FIELDS, *CHOICES, "birth_date", "branch")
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
        member.given_names = member.first_surname = member.second_surname = member.sex = member.marital_status = ""
    else:
        member.kind, member.legal_name = Member.Kind.PERSON, ""
        member.name = " ".join(filter(None, (getattr(member, field) for field in PERSON_FIELDS)))
    member.phone_digits = digits_of(member.phone)
    member.search_name = fold(member.name)[:200]
    member.identity = documents.identity(member.document_type, member.document_number)
    try:
        member.clean_fields({field.name for field in Member._meta.fields} - {*TEXT_FIELDS, *CHOICES, "birth_date"})
    except ValidationError as refusal:
        refusal.update_error_dict(problems)
    for field, message in _detail_problems(member, today):
        problems.setdefault(field, []).append(ValidationError(message))
    if problems:
        raise ValidationError(problems)


def build_member(*, today: date | None = None, **details: Any) -> Member:
    """A valid, unsaved member, from DETAILS. A RUC that starts with 20 makes a firm. `today` is the latest birth date.

    Duplicates are not looked for: a bulk caller compares `identity`, inserts, then calls `search.index_names`.
    """
    member = Member(**details)
    _complete(member, today)
    return member


def _warn_of_a_namesake(member: Member, confirmed: Confirmed) -> None:
    """One person can hold two documents, and a digit can be mistyped."""
    alike = Member.objects.filter(search_name=member.search_name, birth_date=member.birth_date).exclude(pk=member.pk)
    if member.birth_date and (twin := alike.first()) and twin.identity != member.identity:
        question = _("%(name)s, born the same day, is already registered with %(document)s.")
        values = {"name": twin.name, "document": twin.document}
        confirm(confirmed, f"namesake:{twin.pk}", question % values, _("This is another person."))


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
def register_member(
    *, staff: Staff, branch: Branch | None = None, confirmed: Confirmed = None, **details: Any
) -> Member:
    """`details` are the arguments of `build_member`. The branch is the staff member's unless given."""
    require(staff, *REGISTRARS)
    member = build_member(branch=branch or staff.branch, **details)
    with _refusing_a_duplicate_of(member):
        member.save()
    _warn_of_a_namesake(member, confirmed)
    index_names([member])
    given = {field: value for field, value in audit.values_of(member, DETAILS).items() if value}
    audit.record(staff, gettext_noop("Registered a member"), member, after=given)
    return member


def _has_history(member: Member) -> bool:
    """Whether any contract, guarantee or seat in a group names this member."""
    links = (each for each in Member._meta.related_objects if each.related_model is not NameWord)
    return any(getattr(member, str(each.get_accessor_name())).exists() for each in links)


def _check_may_change_identity(staff: Staff, old: Member, new: Member, reason: str) -> None:
    """Filling in an empty date of birth, or mending accents and capitals, changes no identity."""
    changed = [
        name
        for name in IDENTITY
        if fold(str(getattr(old, name))) != fold(str(getattr(new, name))) and getattr(old, name) is not None
    ]
    if not (changed and Controls.current().guards_identity and _has_history(old)):
        return
    if not reason.strip():
        raise ValidationError({"reason": _("Say why the name, document or date of birth changes.")})
    if staff.is_supervisor:
        return
    wanted = {name: getattr(new, name) for name in DETAILS if getattr(new, name) != getattr(old, name)}
    details = [
        (str(capfirst(field.verbose_name)), f"{_shown(getattr(old, field.name))} → {_shown(wanted[field.name])}")
        for field in Member._meta.fields
        if field.name in wanted
    ]
    wanted.pop("branch", None)
    need = Need(
        kind=Authorization.Kind.IDENTITY,
        subject=old,
        fingerprint=hashlib.sha256(repr((old.pk, wanted)).encode()).hexdigest(),
        details=[*details, (_("Reason"), reason)],
        action=change_as_granted,
        arguments={"member_id": old.pk, "changes": wanted, "reason": reason},
    )
    raise NeedsSupervisor(_("Only a supervisor can change the identity of a member who has contracts."), need)


def _shown(value: object) -> str:
    return f"{value:%d/%m/%Y}" if isinstance(value, date) else str(value or "—")


def change_as_granted(grant: Grant, *, member_id: int, changes: dict[str, Any], reason: str) -> str:
    member = Member.objects.get(pk=member_id)
    return update_member(
        staff=grant.staff, member=member, today=grant.today, reason=reason, **changes
    ).get_absolute_url()


@transaction.atomic
def update_member(
    *,
    staff: Staff,
    member: Member,
    today: date | None = None,
    reason: str = "",
    confirmed: Confirmed = None,
    **changes: Any,
) -> Member:
    """Change any of DETAILS, and return the member as saved."""
    require(staff, *REGISTRARS)
    if unknown := changes.keys() - DETAILS:
        raise TypeError(f"not a member's details: {sorted(unknown)}")
    old = Member.objects.select_for_update(of=("self",)).get(pk=member.pk)
    member, before = copy(old), audit.values_of(old, DETAILS)
    for field, value in changes.items():
        setattr(member, field, value)
    _complete(member, today)
    after = audit.values_of(member, DETAILS)
    if after != before:
        with _refusing_a_duplicate_of(member):
            member.save()
        if (member.search_name, member.birth_date) != (old.search_name, old.birth_date):
            _warn_of_a_namesake(member, confirmed)
        _check_may_change_identity(staff, old, member, reason)
        member.name_words.all().delete()
        index_names([member])
        after |= {"reason": reason} if reason else {}
        audit.record(staff, gettext_noop("Changed a member's details"), member, before=before, after=after)
    return member
