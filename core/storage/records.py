"""Frozen dataclasses to JSON and back, led by their annotations. Decimals travel as text, so none loses a digit."""

from dataclasses import fields, is_dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

Frozen = TypeVar("Frozen")
_annotations = cache(get_type_hints)


def to_json(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: to_json(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple):
        return [to_json(item) for item in value]
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date) else value


def from_json(kind: type[Frozen], data: dict[str, Any]) -> Frozen:
    annotations = _annotations(kind)  # type: ignore[arg-type]
    return kind(**{name: _typed(annotations[name], value) for name, value in data.items()})


def _typed(kind: Any, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(kind, UnionType):
        kind = next(option for option in get_args(kind) if option is not NoneType)
    if get_origin(kind) is tuple:
        return tuple(_typed(get_args(kind)[0], item) for item in value)
    if kind is Decimal:
        return Decimal(value)
    if kind is date:
        return date.fromisoformat(value)
    return from_json(kind, value) if isinstance(value, dict) else value
