"""The template to fill in: a sheet with the headings, and another that explains them."""

import io
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from imports.kinds.base import ImportKind
from imports.reading.columns import Holds, SheetColumn

# Text columns are formatted as text so that Excel keeps leading zeros.
_FORMATS = {
    Holds.AMOUNT: "#,##0.00",
    Holds.COUNT: "0",
    Holds.RATE: "0.00##%",
    Holds.SMALL_RATE: "0.00##%",
    Holds.RATIO: "0.00####",
    Holds.DATE: "dd/mm/yyyy",
    Holds.BIRTH_DATE: "dd/mm/yyyy",
}


def _add_table(rows: Any, guide: Any, columns: Sequence[SheetColumn]) -> None:
    from openpyxl.styles import Font

    rows.freeze_panes = "A2"
    stand_ins = {column.instead_of for column in columns}
    for position, column in enumerate((column for column in columns if column.in_template), 1):
        heading = rows.cell(1, position, str(column.label))
        heading.font = Font(bold=True)
        dimensions = rows.column_dimensions[heading.column_letter]
        dimensions.width = max(16, len(str(column.label)) + 3)
        dimensions.number_format = _FORMATS.get(column.holds, "@")
        is_required = column.required and column.name not in stand_ins
        guide.append([str(column.label), _("Yes") if is_required else "", column.example, str(column.note)])


def blank_workbook(kind: ImportKind) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    rows, guide = book.worksheets[0], book.create_sheet(_("Instructions"))
    rows.title = str(kind.label)[:31]
    guide.append([_("Column"), _("Required"), _("Example"), _("Notes")])
    titles = list(guide[1])
    _add_table(rows, guide, kind.columns)
    if kind.schedule_columns:
        guide.append([_("Schedules"), "", "", _("Optional: one row for each unpaid instalment.")])
        titles += guide[guide.max_row]
        _add_table(book.create_sheet(_("Schedules"), 1), guide, kind.schedule_columns)
    for letter, width in zip("ABCD", (30, 14, 22, 100), strict=True):
        guide.column_dimensions[letter].width = width
    for cell in titles:
        cell.font = Font(bold=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
