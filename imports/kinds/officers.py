"""The staff, as a file names the officer of a group or a loan."""

from collections import defaultdict
from dataclasses import replace

from django.db.models import QuerySet
from django.utils.translation import gettext as _, gettext_lazy

from core.models import Staff
from core.organization.staff import lending_staff
from core.typed.text import fold
from imports.reading.columns import SheetColumn
from imports.reading.sheet import Sheet, SheetRow

OFFICER = SheetColumn(
    "officer",
    gettext_lazy("Officer"),
    headings="asesor, asesora, analista, loan officer",
    note=gettext_lazy("Their username or full name in Cuadra. Without it, you."),
)
LOAN_OFFICER = replace(
    OFFICER,
    is_dispensable=True,
    meanings=lambda: lending_staff().order_by("full_name").values_list("username", "full_name"),
)


def _key(name: str) -> tuple[str, ...]:
    """Earlier systems put the surnames first."""
    return tuple(sorted(fold(name).replace(",", " ").split()))


class Officers:
    def __init__(self, staff: QuerySet[Staff]) -> None:
        self._by_name: dict[str | tuple[str, ...], set[Staff]] = defaultdict(set)
        for each in staff:
            for name in (each.username, each.full_name):
                self._by_name[fold(name)].add(each)
                self._by_name[_key(name)].add(each)

    def named(self, name: str) -> Staff | None:
        """None unless it is just one person. The name as written counts before its words in another order."""
        found = self._by_name.get(fold(name)) or self._by_name.get(_key(name), set())
        return next(iter(found)) if len(found) == 1 else None

    def of_loan(self, sheet: Sheet, row: SheetRow, importer: Staff) -> Staff:
        """An officer who is not known does not stop a loan, which can be reassigned."""
        officer = self.named(row["officer"]) if row["officer"] else None
        if row["officer"] and not officer:
            text = _("No one officer is called «%(name)s», so these loans go to whoever confirms the import.")
            sheet.remark(text % {"name": row["officer"][:60]}, row.number)
        return officer or importer
