"""`cuadra simulate FILE`: run a case file through the engine. It needs neither Django nor a database."""

import argparse
import json
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import Any

from formulas.cases import simulate
from formulas.errors import Invalid

MAX_BYTES = 20_000_000
WRONG_CASE = 2


class UnreadableFile(Exception):
    pass


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="cuadra simulate", description="Print the figures of a loan, group or savings case as JSON."
    )
    parser.add_argument("file", metavar="FILE", help="a JSON case file, or - for standard input")
    name = parser.parse_args(argv).file
    try:
        output = simulate(_read_case(name))
    except (UnreadableFile, Invalid) as error:
        for line in str(error).splitlines():
            print(f"{name}: {line}", file=sys.stderr)
        return WRONG_CASE
    print(json.dumps(output, indent=2))
    return 0


def _read_case(name: str) -> object:
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UnreadableFile(f"The file cannot be read: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise UnreadableFile(f"A case file holds at most {MAX_BYTES:,} bytes.")
    try:
        # Given bytes, json detects UTF-8, UTF-16 and UTF-32, with or without a byte-order mark.
        return json.loads(content, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except UnicodeDecodeError:
        raise UnreadableFile("The file is not Unicode text. Save it as UTF-8.") from None
    except json.JSONDecodeError as error:
        raise UnreadableFile(
            f"This is not valid JSON. {error.msg}: line {error.lineno}, column {error.colno}."
        ) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise UnreadableFile("The file nests too deeply, or holds a number that is too long.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise UnreadableFile(f"{repeated}: This field is given twice.")
    return fields
