"""One refusal for a workbook that cannot be opened."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except ValidationError:
        raise
    except Exception as error:  # The libraries raise almost anything on a damaged file.
        message = _("The workbook is damaged, has a password, or is not XLSX, XLS or ODS. Open it and save it as XLSX.")
        raise ValidationError(message) from error
