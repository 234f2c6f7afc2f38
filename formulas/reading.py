"""Reading JSON into typed values, collecting every problem with the path of its field."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from formulas.errors import Problem, gettext_noop, problem

Readers = dict[str, Callable[[object], Any]]
IGNORED = ("kind", "about", "expected", "tolerance")
_NUMBER = re.compile(r"[+-]?[0-9]{1,30}(\.[0-9]{1,30})?")
_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(\.0+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


class WrongType(Exception):
    """A value of the wrong form. Its argument is the message's template."""


def number(value: object) -> Decimal:
    if isinstance(value, str | int | float | Decimal) and _NUMBER.fullmatch(text := str(value).strip()):
        return Decimal(text)
    raise WrongType(gettext_noop('Write a number with a decimal point and nothing else, such as "1234.50".'))


def whole(value: object) -> int:
    if isinstance(value, str | int | float | Decimal) and (found := _WHOLE.fullmatch(str(value).strip())):
        return int(found[1])
    raise WrongType(gettext_noop("Write a whole number, such as 12."))


def day(value: object) -> date:
    if isinstance(value, str) and _DATE.fullmatch(value.strip()):
        try:
            return date.fromisoformat(value.strip())
        except ValueError:
            raise WrongType(gettext_noop("There is no such day in the calendar.")) from None
    raise WrongType(gettext_noop('Write a date as year, month and day, such as "2027-01-31".'))


def text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    raise WrongType(gettext_noop("Write a text in quotes."))


def flag(value: object) -> bool:
    if isinstance(value, bool):
        return value
    raise WrongType(gettext_noop("Write true or false, without quotes."))


class CaseObject:
    """One JSON object. A value that cannot be read is left out, and its problem joins the shared list."""

    def __init__(self, data: object, path: str, problems: list[Problem]) -> None:
        self.path, self.problems = path, problems
        self.readable = isinstance(data, dict)
        self.data: dict[Any, Any] = data if isinstance(data, dict) else {}
        if not self.readable:
            problems.append(problem(path, gettext_noop("Write an object, in curly brackets.")))

    def path_of(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def has(self, key: str) -> bool:
        return self.data.get(key) is not None

    def refuse(self, key: str, template: str, **params: object) -> None:
        self.problems.append(problem(self.path_of(key), template, **params))

    def only(self, keys: Collection[str]) -> None:
        for key in self.data:
            if key not in keys:
                path = self.path_of(str(key))
                if close := get_close_matches(str(key)[:50], keys, n=1):
                    template = gettext_noop("There is no such field. Did you mean %(name)s?")
                    self.problems.append(problem(path, template, name=close[0]))
                else:
                    self.problems.append(problem(path, gettext_noop("There is no such field.")))

    def require(self, *keys: str) -> None:
        for key in keys:
            if self.readable and self.data.get(key) is None:
                self.problems.append(problem(self.path_of(key), gettext_noop("This field is missing.")))

    def values(self, readers: Readers) -> dict[str, Any]:
        """The fields that are present and can be read. A null counts as absent."""
        found = {}
        for key, read in readers.items():
            if self.data.get(key) is not None:
                try:
                    found[key] = read(self.data[key])
                except WrongType as error:
                    self.problems.append(problem(self.path_of(key), error.args[0]))
        return found

    def read(self, readers: Readers, *required: str) -> dict[str, Any]:
        """The values of an object that may have no other fields."""
        self.only(readers)
        self.require(*required)
        return self.values(readers)

    def child(self, key: str) -> "CaseObject | None":
        value = self.data.get(key)
        return None if value is None else CaseObject(value, self.path_of(key), self.problems)

    def items(self, key: str, most: int) -> list[Any]:
        value = self.data.get(key)
        if isinstance(value, list | tuple) and len(value) <= most:
            return list(value)
        if isinstance(value, list | tuple):
            template = gettext_noop("The list can hold at most %(most)s items.")
            self.problems.append(problem(self.path_of(key), template, most=most))
        elif value is not None:
            self.problems.append(problem(self.path_of(key), gettext_noop("Write a list, in square brackets.")))
        return []

    def children(self, key: str, most: int) -> Iterator["CaseObject"]:
        for index, item in enumerate(self.items(key, most)):
            yield CaseObject(item, f"{self.path_of(key)}[{index}]", self.problems)
