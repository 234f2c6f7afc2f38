"""A record's values before and after, in words."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Field, Model
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import get_language, gettext

from core.models import AuditRecord
from core.trail.labels import LABELS


class ChangedValue(NamedTuple):
    """A side is None when the record has no such value there."""

    label: str
    before: str | None
    after: str | None

    def __str__(self) -> str:
        return f"{self.label}: {' → '.join(side for side in (self.before, self.after) if side is not None)}"


def model_of(record: AuditRecord) -> type[Model] | None:
    try:
        return apps.get_model(record.subject_type)
    except (LookupError, ValueError):
        return None


def _flattened(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(inner, (*path, name))
    elif isinstance(value, list) and any(isinstance(inner, dict) for inner in value):
        for number, inner in enumerate(value, 1):
            yield from _flattened(inner, (*path, str(number)))
    else:
        yield path, value


@cache
def _fields_of(model: type[Model] | None) -> dict[str, Field[Any, Any]]:
    return {field.name: field for field in model._meta.fields} if model else {}


@lru_cache(maxsize=2048)
def _label(name: str, model: type[Model] | None, language: str) -> str:
    field = _fields_of(model).get(name)
    words = name.replace("_", " ")
    if field is not None and field.verbose_name != words:
        return str(capfirst(field.verbose_name))
    return str(LABELS.get(name) or capfirst(gettext(words)))


def _shown(value: Any, field: Field[Any, Any] | None) -> str:
    if isinstance(value, list):
        return ", ".join(_shown(each, field) for each in value) or "—"
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if value in (None, ""):
        return "—"
    if field is not None and field.choices:
        return str(dict(field.flatchoices).get(value, value))
    text = str(value)
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return f"{date.fromisoformat(text):%d/%m/%Y}"
        if re.match(r"\d{4}-\d\d-\d\dT", text):
            return f"{timezone.localtime(datetime.fromisoformat(text)):%d/%m/%Y %H:%M}"
    return re.sub(r"\B(?=(\d{3})+\.)", ",", text) if re.fullmatch(r"-?[1-9]\d*\.\d\d", text) else text


def changes_of(record: AuditRecord) -> list[ChangedValue]:
    model, language = model_of(record), get_language()
    before, after = dict(_flattened(record.before)), dict(_flattened(record.after))
    changes = []
    for path in {**after, **before}:
        field = _fields_of(model).get(path[-1])
        old, new = (_shown(side[path], field) if path in side else None for side in (before, after))
        if (old or "—") != (new or "—"):
            changes.append(ChangedValue(" › ".join(_label(name, model, language) for name in path), old, new))
    return changes
