"""Find loans and accounts by the code that a file gives them."""

from collections import defaultdict
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key


def ids_by_code(contracts: QuerySet[Any], *fields: str) -> dict[str, list[int]]:
    """Codes are compared without case or leading zeros, which no index does, so all are read once."""
    found = defaultdict(list)
    for pk, *codes in contracts.values_list("pk", *fields).iterator(chunk_size=5000):
        for key in {code_key(code) for code in codes if code}:
            found[key].append(pk)
    return dict(found)


def only_id(sheet: Sheet, row: SheetRow, ids: dict[str, list[int]], if_missing: str) -> int | None:
    found = ids.get(code_key(row["code"]), [])
    if len(found) == 1:
        return found[0]
    sheet.refuse(row, "code", _("More than one contract has this as its code or its number.") if found else if_missing)
    return None
