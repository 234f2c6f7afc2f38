"""A file's name often lies about its format, so its contents decide."""

import io
import zipfile

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from imports.reading import limits
from imports.reading.cells import Grid
from imports.reading.formats.damage import refusing_damage
from imports.reading.formats.delimited import text_grids
from imports.reading.formats.ods import ods_grids
from imports.reading.formats.xls import xls_grids
from imports.reading.formats.xlsx import xlsx_grids

_ZIP_SIGNATURE = b"PK\x03\x04"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def grids_of(content: bytes) -> list[Grid]:
    limits.check_size(len(content))
    if not content.strip():
        raise ValidationError(_("The file is empty."))
    if content.startswith(_XLS_SIGNATURE):
        return xls_grids(content)
    if not content.startswith(_ZIP_SIGNATURE):
        return text_grids(content)
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if "xl/workbook.bin" in names:
            raise ValidationError(_("This is a binary Excel workbook (XLSB). Open it and save it as XLSX."))
        limits.check_unpacked_with_padding(sum(part.file_size for part in archive.infolist()))
        return ods_grids(archive) if "content.xml" in names else xlsx_grids(archive)
