from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.text import format_lazy

from groups.rows import row_field
from members.models import Member


class MemberRowsForm(forms.Form):
    """A form with some fields of its own, and a row of `columns` for each member."""

    columns: tuple[str, ...]

    def add_row(self, member: Member, /, **fields: forms.Field) -> None:
        for name, field in fields.items():
            if not field.widget.is_hidden:
                field.widget.attrs["aria-label"] = format_lazy("{}: {}", field.label, member.name)
            self.fields[row_field(name, member.pk)] = field

    def cleaned_row(self, member_id: int) -> dict[str, Any]:
        return {name: self.cleaned_data.get(row_field(name, member_id)) for name in self.columns}

    def row(self, member: Member) -> dict[str, Any]:
        """For a template: the row's fields, and all their errors."""
        cells = {name: self[row_field(name, member.pk)] for name in self.columns}
        return {"person": member, **cells, "errors": [error for cell in cells.values() for error in cell.errors]}

    def _is_in_a_row(self, name: str) -> bool:
        return name.rpartition("-")[0] in self.columns

    @property
    def bad_rows(self) -> int:
        return len({name.rpartition("-")[2] for name in self.errors if self._is_in_a_row(name)})

    @property
    def has_own_errors(self) -> bool:
        return not all(map(self._is_in_a_row, self.errors))

    def own_errors(self) -> Iterator[tuple[Any, Any]]:
        """Those that no row shows, each with its field's label."""
        for name, errors in self.errors.items():
            if not self._is_in_a_row(name):
                label = self.fields[name].label if name in self.fields else None
                yield from ((label, error) for error in errors)
