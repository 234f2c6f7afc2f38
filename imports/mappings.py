"""Keep what a person has said about a file, for the next of its sort."""

from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import Staff
from core.trail import audit
from core.typed.text import fold
from imports.models import MAIN, Batch, SavedMapping
from imports.services import IMPORTERS


class Said(NamedTuple):
    """These are fields of the batch. With a `mapping_name`, the mapping is saved."""

    mapping: dict[str, Any]
    mapping_name: str = ""
    sheet_name: str = ""
    schedules_sheet_name: str = ""
    decimal_mark: str = ""


def _named(kind: str, name: str) -> SavedMapping | None:
    return next((each for each in SavedMapping.objects.filter(kind=kind) if fold(each.name) == fold(name)), None)


def find_mapping(kind: str, name: str) -> SavedMapping:
    if saved := _named(kind, name):
        return saved
    names = ", ".join(SavedMapping.objects.filter(kind=kind).values_list("name", flat=True)) or "—"
    raise ValidationError(_("No mapping for this kind of file has that name. There are: %(names)s.") % {"names": names})


def unused_name(batch: Batch) -> str:
    """To offer for a new mapping, so that saving it replaces no other."""
    stem = batch.filename.rpartition(".")[0][:50] or batch.filename[:50]
    taken = set(map(fold, SavedMapping.objects.filter(kind=batch.kind).values_list("name", flat=True)))
    names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if fold(name) not in taken)


def save_mapping(staff: Staff, batch: Batch, said: Said) -> None:
    saved = _named(batch.kind, said.mapping_name) or SavedMapping(kind=batch.kind)
    saved.name, saved.mapping = said.mapping_name, said.mapping
    saved.heading_keys = [each["key"] for each in batch.headings if each["table"] == MAIN and each["key"]]
    saved.save()
    audit.record(staff, gettext_noop("Saved a mapping for imports"), saved, after={"kind": saved.kind})


def forget_mapping(staff: Staff, saved: SavedMapping) -> None:
    require(staff, *IMPORTERS)
    audit.record(staff, gettext_noop("Deleted a mapping for imports"), saved, before={"kind": saved.kind})
    saved.delete()
