"""Products and branches, as a file names them."""

import re
from collections.abc import Iterable
from typing import Generic, TypeVar

from django.utils.translation import gettext as _

from core.models import Branch
from core.typed.text import fold
from imports.reading.sheet import Sheet, SheetRow
from imports.reading.words import code_key
from members.models import Member
from products.models import Product

Listed = TypeVar("Listed", Product, Branch)

_GENERIC_WORD = re.compile(r"^(credito|prestamo|ahorro|agencia|oficina|sucursal) ")


def _key(text: str) -> str:
    return code_key(re.sub(r"[\W_]", "", fold(text)))


class Catalogue(Generic[Listed]):
    """Finds an entry by its name or code, or by its name without a word such as "Crédito" before it."""

    def __init__(self, entries: Iterable[Listed]) -> None:
        self.entries: list[Listed] = list(entries)
        self._exact: dict[str, Listed] = {_key(text): each for each in self.entries for text in (each.code, each.name)}

    def _loosely(self, text: str) -> Listed | None:
        short = _key(_GENERIC_WORD.sub("", fold(text)))
        found = [each for each in self.entries if _key(_GENERIC_WORD.sub("", fold(each.name))) == short]
        return found[0] if len(found) == 1 else None

    def named(self, text: str) -> Listed | None:
        """As in "002 - Norte", the code and the name may both be there, and then must not disagree."""
        if entry := self._exact.get(_key(text)) or self._loosely(text):
            return entry
        found = {self.named(part) for part in text.split(" - ")} - {None} if " - " in text else set()
        return found.pop() if len(found) == 1 else None

    def find(self, sheet: Sheet, row: SheetRow, name: str) -> Listed | None:
        if not row[name]:
            return None
        entry = self.named(row[name])
        if entry is None:
            names = ", ".join(each.name for each in self.entries[:20]) or "—"
            sheet.refuse(row, name, _("There is none with this name or code. There are: %(names)s.") % {"names": names})
        return entry


def products_of(kinds: Iterable[str]) -> Iterable[tuple[str, str]]:
    return Product.objects.filter(kind__in=kinds).order_by("name").values_list("code", "name")


def branch_or_members(branches: Catalogue[Branch], sheet: Sheet, row: SheetRow, member: Member) -> Branch:
    """A branch that is not known does not stop a contract: it goes where its member is."""
    branch = branches.named(row["branch"]) if row["branch"] else None
    if row["branch"] and not branch:
        text = _("No branch is called «%(name)s», so these rows go to each member's own.")
        sheet.remark(text % {"name": row["branch"][:60]}, row.number)
    return branch or member.branch
