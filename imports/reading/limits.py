"""How large a file may be."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

MEGABYTE = 1024 * 1024
MOST_BYTES = 50 * MEGABYTE
MOST_UNPACKED_BYTES = 300 * MEGABYTE
# Formatted cells that hold nothing are dropped as they are unpacked, so they may take more.
MOST_PADDED_BYTES = 1200 * MEGABYTE
MOST_ROWS = 200_000
MOST_COLUMNS = 256
# Blank rows too. It is all that a sheet of Excel holds.
MOST_LINES = 1_048_576


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        message = _("The file is larger than %(most)s MB. Split it into smaller files.")
        raise ValidationError(message % {"most": MOST_BYTES // MEGABYTE})


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise too_large_unpacked()


def check_unpacked_with_padding(size: int) -> None:
    if size > MOST_PADDED_BYTES:
        raise too_large_unpacked()


def check_filled_rows(count: int) -> None:
    """`count` includes the row of headings."""
    if count > MOST_ROWS + 1:
        raise too_many_rows()


def too_many_rows() -> ValidationError:
    message = _("The file has more than %(most)s rows. Split it into smaller files.")
    return ValidationError(message % {"most": f"{MOST_ROWS:,}"})


def too_large_unpacked() -> ValidationError:
    return ValidationError(
        _("The workbook is too large once unpacked. Copy the rows into a new workbook, or save them as CSV.")
    )
