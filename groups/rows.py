"""Refusals that name a member's row, so that a form can mark every bad one at once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.core.exceptions import ValidationError


def row_field(name: str, member_id: int) -> str:
    return f"{name}-{member_id}"


class Refusals:
    def __init__(self) -> None:
        self._by_field: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, field: str, message: str) -> None:
        if message not in self._by_field[field]:
            self._by_field[field].append(message)

    @contextmanager
    def of_row(self, member_id: int, cells: Mapping[str, str]) -> Iterator[None]:
        """Keep a refusal and go on. `cells` maps the fields that are the row's own to their columns."""
        try:
            yield
        except ValidationError as refusal:
            for field, errors in refusal.update_error_dict({}).items():
                for message in ValidationError(errors).messages:
                    self.add(row_field(cells[field], member_id) if field in cells else field, message)

    def raise_any(self) -> None:
        if self._by_field:
            raise ValidationError(dict(self._by_field))
