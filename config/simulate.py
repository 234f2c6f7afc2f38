"""`cuadra simulate FILE`: run a case file through the engine. It needs neither Django nor a database."""

import argparse
import json
import sys
from pathlib import Path

from formulas.cases import simulate
from formulas.cases.files import UnreadableCase, read_case
from formulas.errors import Invalid

MAX_BYTES = 20_000_000
WRONG_CASE = 2


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="cuadra simulate", description="Print the figures of a loan, group or savings case as JSON."
    )
    parser.add_argument("file", metavar="FILE", help="a JSON case file, or - for standard input")
    name = parser.parse_args(argv).file
    try:
        output = simulate(_read_case(name))
    except (UnreadableCase, Invalid) as error:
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
        raise UnreadableCase(f"The file cannot be read: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise UnreadableCase(f"A case file holds at most {MAX_BYTES:,} bytes.")
    return read_case(content)
