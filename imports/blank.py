"""The template to fill in: a sheet with the headings, and another that explains every column that is read."""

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
    for position, column in enumerate((column for column in columns if column.in_template), 1):
        heading = rows.cell(1, position, str(column.label))
        heading.font = Font(bold=True)
        dimensions = rows.column_dimensions[heading.column_letter]
        dimensions.width = max(16, len(str(column.label)) + 3)
        dimensions.number_format = _FORMATS.get(column.holds, "@")
    stand_ins = {column.instead_of for column in columns}
    for column in sorted(columns, key=lambda column: not column.in_template):
        is_required = column.required and column.name not in stand_ins
        need = _("Yes") if is_required else "" if column.in_template else _("Add it if you need it")
        guide.append([str(column.label), need, column.example, str(column.note), column.name])


def blank_workbook(kind: ImportKind) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    rows, guide = book.worksheets[0], book.create_sheet(_("Instructions"))
    rows.title = str(kind.label)[:31]
    guide.append([_("Column"), _("Required"), _("Example"), _("Notes"), _("Also headed")])
    titles = list(guide[1])
    _add_table(rows, guide, kind.columns)
    if kind.schedule_columns:
        guide.append([_("Schedules"), "", "", _("Optional: one row for each unpaid instalment.")])
        titles += guide[guide.max_row]
        _add_table(book.create_sheet(_("Schedules"), 1), guide, kind.schedule_columns)
    for letter, width in zip("ABCDE", (40, 22, 22, 100, 18), strict=True):
        guide.column_dimensions[letter].width = width
    for cell in guide["D"]:
        cell.alignment = Alignment(wrap_text=True)
    for cell in titles:
        cell.font = Font(bold=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
