from dataclasses import dataclass
from decimal import Decimal

from django_stubs_ext import StrOrPromise

SHOWN = 8
MOST_COUNTED = 99


@dataclass(frozen=True)
class WorkItem:
    title: str
    url: str
    detail: str
    amount: Decimal | None = None
    currency: str = ""
    days_late: int = 0
    action: StrOrPromise = ""
    action_url: str = ""


@dataclass(frozen=True)
class Worklist:
    """The first items of a list. Counting stops early, and then `there_are_more`."""

    title: StrOrPromise
    when_empty: StrOrPromise
    items: list[WorkItem]
    count: int
    there_are_more: bool = False
    url: str = ""

    @property
    def shown(self) -> list[WorkItem]:
        return self.items[:SHOWN]


def detail(*parts: object) -> str:
    return " · ".join(str(part) for part in parts if part)
