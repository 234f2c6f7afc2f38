"""What a person has said about a file: what each column is, and what each code in it means."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from core.typed.text import fold
from imports.reading.wording import words_meant
from imports.reading.words import code_key

# As a column, it is not imported. As a code's meaning, its rows are not.
LEFT_OUT = "-"


@dataclass(frozen=True)
class FileMapping:
    """`columns` has a column's name by heading key. `codes` has, by column name and code key, the text to read."""

    columns: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.columns or self.codes)

    def over(self, other: "FileMapping") -> "FileMapping":
        """Where both speak, this one counts."""
        names = {*self.codes, *other.codes}
        codes = {name: {**other.codes.get(name, {}), **self.codes.get(name, {})} for name in names}
        return FileMapping({**other.columns, **self.columns}, codes)


def heading_keys(headings: Iterable[str]) -> list[str]:
    """They do not depend on a column's place, except among columns with one heading."""
    seen, keys = Counter[str](), []
    for heading in headings:
        key = " ".join(words_meant(heading)) or fold(heading)
        seen[key] += 1
        keys.append(key if seen[key] == 1 or not key else f"{key} #{seen[key]}")
    return keys


def key_of_code(text: str) -> str:
    return code_key(fold(text))
