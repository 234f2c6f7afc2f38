from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _, gettext_lazy

from core.storage import guards
from ledger.findings import Check, Finding


def check_guards(tables: Sequence[str]) -> Iterator[Finding]:
    for table, names in guards.missing().items():
        if table in tables:
            text = _("These guards are off: %(names)s. To put them back, run: cuadra migrate")
            yield Finding(table, text % {"names": ", ".join(names)})


_MEANING = gettext_lazy("The database refuses to edit or erase what has been posted.")
GUARDS = Check("guards", gettext_lazy("Guarded tables"), _MEANING, check_guards, subjects=guards.guarded_tables)
