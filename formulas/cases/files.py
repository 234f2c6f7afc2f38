"""A case file's bytes as the values that `simulate` takes."""

import json
from collections import Counter
from decimal import Decimal
from typing import Any


class UnreadableCase(Exception):
    pass


def read_case(content: bytes) -> object:
    try:
        # Given bytes, json detects UTF-8, UTF-16 and UTF-32, with or without a byte-order mark.
        return json.loads(content, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except UnicodeDecodeError:
        raise UnreadableCase("The file is not Unicode text. Save it as UTF-8.") from None
    except json.JSONDecodeError as error:
        raise UnreadableCase(
            f"This is not valid JSON. {error.msg}: line {error.lineno}, column {error.colno}."
        ) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise UnreadableCase("The file nests too deeply, or holds a number that is too long.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise UnreadableCase(f"{repeated}: This field is given twice.")
    return fields
