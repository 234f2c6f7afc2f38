"""A record's values before and after, in words."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Field, Model
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import get_language, gettext

from core.models import AuditRecord
from core.trail.labels import LABELS

_AMOUNT = re.compile(r"-?[1-9]\d*\.\d\d", re.ASCII)
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT")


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
def _label(path: tuple[str, ...], model: type[Model] | None, language: str) -> str:
    return " › ".join(_name_of(name, model) for name in path)


def _name_of(name: str, model: type[Model] | None) -> str:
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
    if _AMOUNT.fullmatch(text):
        return f"{Decimal(text):,}"
    with suppress(ValueError, OverflowError):
        if _DAY.fullmatch(text):
            return f"{date.fromisoformat(text):%d/%m/%Y}"
        if _MOMENT.match(text):
            return f"{timezone.localtime(datetime.fromisoformat(text)):%d/%m/%Y %H:%M}"
    return text


def changes_of(record: AuditRecord) -> list[ChangedValue]:
    model, language = model_of(record), get_language()
    before, after = dict(_flattened(record.before)), dict(_flattened(record.after))
    changes, fields = [], _fields_of(model)
    for path in {**after, **before}:
        field = fields.get(path[-1])
        old = _shown(before[path], field) if path in before else None
        new = _shown(after[path], field) if path in after else None
        if (old or "—") != (new or "—"):
            changes.append(ChangedValue(_label(path, model, language), old, new))
    return changes
