"""Part a whole name into given names and surnames. In Peru a person has two surnames, as a rule."""

import re
from typing import NamedTuple

from core.typed.text import fold

_PARTICLES = {"de", "del", "la", "las", "los", "san", "santa", "da", "di", "dos", "van", "von", "mac", "vda", "viuda"}
_MARRIED = ("de ", "vda", "viuda ")
# Enough to notice a column whose order is not the one that its heading says.
_COMMON_GIVEN_NAMES = set(
    """alberto alejandro alicia ana andrea andres angel antonio carlos carmen cesar claudia daniel david diana edgar
    eduardo elena elizabeth elsa enrique felix fernando flor francisco gladys hugo ines isabel jaime javier jesus jorge
    jose juan juana julia julio karina lucia luis luz manuel margarita maria mario marta martha miguel milagros nancy
    nelly norma oscar pablo patricia pedro raul ricardo roberto rocio rosa sandra silvia sonia teresa veronica victor
    victoria walter yolanda""".split()  # noqa: SIM905
)


class PartedName(NamedTuple):
    given_names: str
    first_surname: str
    second_surname: str
    is_doubtful: bool


def _units(text: str) -> list[str]:
    """A particle goes with the word after it: "DE LA CRUZ" is one."""
    units, held = [], []
    for word in re.sub(r" ?- ?", "-", text).split():
        held.append(word)
        if fold(word).rstrip(".") not in _PARTICLES:
            units.append(" ".join(held))
            held = []
    return [*units, " ".join(held)] if held else units


def _is_a_husbands(unit: str) -> bool:
    return fold(unit).startswith(_MARRIED)


def _known_given_names(units: list[str]) -> int:
    return sum(fold(unit) in _COMMON_GIVEN_NAMES for unit in units)


def part_surnames(text: str) -> tuple[str, str]:
    """Three or more stay together, unless the third is a husband's."""
    units = _units(text)
    if len(units) == 2 or (len(units) == 3 and _is_a_husbands(units[2])):
        return units[0], " ".join(units[1:])
    return text, ""


def _surname_count(units: list[str], surnames_first: bool) -> int:
    if len(units) < 4:
        return len(units) - 1
    if surnames_first:
        return 3 if _is_a_husbands(units[2]) else 2
    return 3 if _is_a_husbands(units[-1]) and not _known_given_names(units[-3:-2]) else 2


def part_name(text: str, *, surnames_first: bool) -> PartedName | None:
    """A comma says where to part it. None if it cannot be a whole name."""
    if "," in text:
        before, _comma, after = text.partition(",")
        surnames, given = map(_units, (before, after) if surnames_first else (after, before))
        # A comma usually follows the surnames, whatever the heading says.
        is_unusual = not surnames_first and not _known_given_names(given)
    else:
        units = _units(text)
        count = _surname_count(units, surnames_first)
        surnames, given = (units[:count], units[count:]) if surnames_first else (units[-count:], units[:-count])
        is_unusual = count != 2 or len(given) > 2 or any(" " in unit for unit in units)
        is_unusual = is_unusual or bool(_known_given_names(surnames)) or not _known_given_names(given)
    if not surnames or not given or text.count(",") > 1:
        return None
    seems_swapped = _known_given_names(surnames) > _known_given_names(given)
    return PartedName(" ".join(given), *part_surnames(" ".join(surnames)), is_unusual or seems_swapped)
