"""The template to fill in: a sheet with the headings, and another that explains them."""

import io

from django.utils.translation import gettext as _

from imports.kinds.base import ImportKind
from imports.reading.columns import Holds

# Text columns are formatted as text so that Excel keeps leading zeros.
_FORMATS = {
    Holds.AMOUNT: "#,##0.00",
    Holds.COUNT: "0",
    Holds.RATE: "0.00##%",
    Holds.RATIO: "0.00####",
    Holds.DATE: "dd/mm/yyyy",
    Holds.BIRTH_DATE: "dd/mm/yyyy",
}


def blank_workbook(kind: ImportKind) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    rows, guide = book.worksheets[0], book.create_sheet(_("Instructions"))
    rows.title, rows.freeze_panes = str(kind.label)[:31], "A2"
    guide.append([_("Column"), _("Required"), _("Example"), _("Notes")])
    for position, column in enumerate((column for column in kind.columns if column.in_template), 1):
        heading = rows.cell(1, position, str(column.label))
        dimensions = rows.column_dimensions[heading.column_letter]
        dimensions.width = max(16, len(str(column.label)) + 3)
        dimensions.number_format = _FORMATS.get(column.holds, "@")
        guide.append([str(column.label), _("Yes") if column.required else "", column.example, str(column.note)])
    for letter, width in zip("ABCD", (30, 14, 22, 100), strict=True):
        guide.column_dimensions[letter].width = width
    for cell in (*rows[1], *guide[1]):
        cell.font = Font(bold=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
