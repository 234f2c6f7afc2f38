"""Find loans and accounts by the code that a file gives them."""

from collections import defaultdict
from typing import Any

from django.db.models import QuerySet

from operations.imports.reading.words import code_key


def ids_by_code(contracts: QuerySet[Any], *fields: str) -> dict[str, list[int]]:
    """Codes are compared without case or leading zeros, which no index does, so all are read once."""
    found = defaultdict(list)
    for pk, *codes in contracts.values_list("pk", *fields).iterator(chunk_size=5000):
        for key in {code_key(code) for code in codes if code}:
            found[key].append(pk)
    return dict(found)
