"""A small lender's files, and the ways to save them."""

import csv
import io
import zipfile
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from imports import services
from imports.models import Batch
from imports.understanding import as_understood, understand
from tests.support import TODAY

MEMBERS = [
    ["Tipo de documento", "Número de documento", "Nombres", "Apellido paterno", "Apellido materno",
     "Fecha de nacimiento", "Teléfono", "Dirección"],
    ["DNI", "09900011", "María Inés", "Ejemplo", "Ñusta", "23/04/1985", "900000001", "Jr. Los Álamos 1"],
    ["DNI", "99000022", "José Ángel", "Ficticio", "Peña", "07/11/1979", "900000002", "Av. Perú 2, Int. 3"],
    ["CE", "009900033", "Lucía", "Argüello", "Muestra", "30/06/1990", "900000003", "Pasaje Unión 4"],
]  # fmt: skip
LOANS = [
    ["Código", "Número de documento", "Producto", "Moneda", "Monto", "TEA", "Cuotas", "Fecha de desembolso",
     "Primer vencimiento", "Saldo de capital"],
    ["A-0001", "09900011", "Convenio", "PEN", "8600.00", "42.58", "24", "12/02/2014", "15/03/2014", "8110.18"],
    ["A-0002", "99000022", "Mi Casita", "PEN", "10000.00", "36.07", "36", "17/02/2013", "19/03/2013", "9828.88"],
]  # fmt: skip
PAYMENTS = [
    ["Código", "Fecha", "Monto", "Referencia"],
    ["A-0001", "15/03/2014", "515.13", "OP-1001"],
    ["A-0001", "20/04/2014", "520.70", "OP-1002"],
    ["A-0002", "19/03/2013", "436.11", "OP-1003"],
]
LIVE_LOANS = [
    ["Código", "DNI", "Producto", "Saldo de capital", "TEM", "Cuota", "Cuotas pendientes", "Próximo vencimiento",
     "Monto original", "Fecha de desembolso", "Seguro opcional"],
    ["V-0001", "09900011", "Crédito Emprendedor", "6,140.99", "2.5%", "559.13", "13", "10/01/2027", "10,000.00",
     "10/01/2026", "no"],
    ["V-0002", "99000022", "Mi Casita", "1,530.40", "2.6%", "", "", "", "17,400.00", "20/01/2021", ""],
]  # fmt: skip
SCHEDULES = [
    ["Código", "N° cuota", "Vencimiento", "Capital", "Interés", "Desgravamen"],
    ["V-0002", "70", "20/11/2026", "496.85", "39.79", "0.77"],
    ["V-0002", "71", "20/12/2026", "509.80", "26.87", "0.52"],
    ["V-0002", "72", "20/01/2027", "523.75", "13.62", "0.26"],
]


class Shown(NamedTuple):
    """A workbook's cell with a display format."""

    value: Any
    format: str = "General"


def _shown(cell):
    return cell if isinstance(cell, Shown) else Shown(cell, "dd/mm/yyyy" if hasattr(cell, "year") else "General")


def as_csv(rows, *, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(rows=None, *, sheets=None, mac_dates=False, hidden=(), merged=(), dress=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if mac_dates:
        book.epoch = CALENDAR_MAC_1904
    for name, lines in (sheets or {"Hoja1": rows}).items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for number, line in enumerate(lines, 1):
            for position, cell in enumerate(map(_shown, line), 1):
                sheet.cell(number, position, cell.value).number_format = cell.format
        for cells in merged:
            sheet.merge_cells(cells)
        dress(sheet)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def as_xls(rows, *, mac_dates=False):
    book = xlwt.Workbook()
    book.dates_1904 = mac_dates
    sheet = book.add_sheet("Hoja1")
    for number, line in enumerate(rows):
        for position, cell in enumerate(map(_shown, line)):
            if cell.value == "#REF!":
                sheet.row(number).set_cell_error(position, cell.value)
            else:
                sheet.write(number, position, cell.value, xlwt.easyxf(num_format_str=cell.format))
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _ods_cell(cell):
    value, shown = _shown(cell)
    if hasattr(value, "year"):
        return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
    if isinstance(value, int | float):
        kind = "percentage" if "%" in shown else "float"
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}"/>'
    return f"<table:table-cell><text:p>{escape(value or '')}</text:p></table:table-cell>"


def as_ods(rows):
    """With the million empty rows that LibreOffice leaves under a formatted column."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    lines = "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}{empty}</table:table-row>" for row in rows)
    lines += f'<table:table-row table:number-rows-repeated="1048000">{empty}</table:table-row>'
    sheet = f'<table:table table:name="Hoja1">{lines}</table:table>'
    return zipped({"content.xml": f"<office:document-content {spaces}>{sheet}</office:document-content>"})


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def with_column(rows, heading, *cells):
    """The same rows with other cells in one column, which is added if need be. Rows beyond the cells are dropped."""
    at = rows[0].index(heading) if heading in rows[0] else len(rows[0])
    return [[*row[:at], cell, *row[at + 1 :]] for row, cell in zip(rows, (heading, *cells), strict=False)]


def _bytes(file):
    return file if isinstance(file, bytes) else as_csv(file)


def _understand(kind, file, *, schedules=None, mapping=None, today=TODAY, **options):
    batch = services.draft_batch(kind=kind, filename="archivo", content=_bytes(file), **options)
    batch.mapping = mapping and {"main": mapping}
    return batch, understand(batch, _bytes(file), today=today, schedules=schedules and _bytes(schedules))


def read(kind, file, **options):
    return _understand(kind, file, **options)[1]


def understood(kind, file, **options):
    sheet = read(kind, file, **options)
    assert sheet.problems == []
    return [values for _row, values in as_understood(sheet)]


def send(staff, kind, file, *, step=services.import_sheet, today=TODAY, **options):
    batch, sheet = _understand(kind, file, today=today, **options)
    step(staff=staff, batch=batch, sheet=sheet, today=today)
    return sheet


def imported(staff, kind, file, **options):
    """How many rows were new."""
    sheet = send(staff, kind, file, **options)
    assert sheet.problems == []
    return sum(not row.is_known for row in sheet.rows)


def places(sheet):
    return [(problem.row, problem.column) for problem in sheet.sorted_problems]


def table(text):
    """Rows from lines of cells parted by semicolons."""
    return [line.strip().split(";") for line in text.strip().splitlines()]


def noted(sheet, words):
    return any(words in notice for notice in sheet.notices)


def last_batch():
    return Batch.objects.latest("pk")
