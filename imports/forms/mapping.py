"""The form on which a person says what each column is, and what each code means."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext, gettext_lazy as _

from imports.forms.upload import DECIMAL_MARKS
from imports.kinds import KINDS
from imports.mappings import Said, unused_name
from imports.models import MAIN, SCHEDULES, Batch
from imports.reading.columns import SheetColumn
from imports.reading.mapping import LEFT_OUT, key_of_code

_SHEETS = ("sheet_name", "schedules_sheet_name")


class Question(NamedTuple):
    """A heading or a code of the file, as the batch keeps it, and the field that answers for it."""

    found: dict[str, Any]
    field: forms.BoundField


class QuestionGroup(NamedTuple):
    title: str
    lines: list[Question]


class MappingForm(forms.Form):
    sheet_name = forms.ChoiceField(label=_("Sheet"), required=False)
    schedules_sheet_name = forms.ChoiceField(label=_("Sheet of schedules"), required=False)
    decimal_mark = forms.ChoiceField(label=_("Decimal mark"), choices=DECIMAL_MARKS, required=False)
    mapping_name = forms.CharField(
        label=_("Remember it as"),
        help_text=_("The next file with these headings is read the same way. Leave it empty to remember nothing."),
        max_length=60,
        required=False,
    )

    def __init__(self, data: Any, batch: Batch) -> None:
        initial = {name: getattr(batch, name) for name in Said._fields}
        super().__init__(data, initial={**initial, "mapping_name": batch.mapping_name or unused_name(batch)})
        self.batch, kind = batch, KINDS[batch.kind]
        self.tables = {MAIN: kind.columns, SCHEDULES: kind.schedule_columns}
        self._offer_sheets()
        self._headings = {f"column-{at}": each for at, each in enumerate(batch.headings) if each.get("key")}
        self._codes = {f"code-{at}": each for at, each in enumerate(batch.codes)}
        for name, heading in self._headings.items():
            self.fields[name] = self._column_field(heading)
        for name, code in self._codes.items():
            self.fields[name] = self._code_field(code)

    def _offer_sheets(self) -> None:
        own = self.batch.sheets.get(MAIN, {}).get("names", [])
        of_schedules = self.batch.sheets.get(SCHEDULES, {}).get("names", []) if self.batch.schedules_filename else own
        for name, names in (
            ("sheet_name", own),
            ("schedules_sheet_name", of_schedules if self.tables[SCHEDULES] else []),
        ):
            if len(names) > 1:
                choices = [("", _("Work it out from the file")), *((each, each) for each in names)]
                self.fields[name] = forms.ChoiceField(label=self.fields[name].label, choices=choices, required=False)
            else:
                del self.fields[name]

    def _column(self, found: dict[str, Any]) -> SheetColumn:
        return next(column for column in self.tables[found["table"]] if column.name == found["column"])

    def _column_field(self, heading: dict[str, Any]) -> forms.Field:
        choices = [(LEFT_OUT, _("Not imported")), *((each.name, each.label) for each in self.tables[heading["table"]])]
        label = gettext("What “%(heading)s” is") % {"heading": heading["text"]}
        widget = forms.Select({"aria-label": label})
        return forms.ChoiceField(label=label, choices=choices, initial=heading["column"] or LEFT_OUT, widget=widget)

    def _code_field(self, code: dict[str, Any]) -> forms.Field:
        column = self._column(code)
        meanings = list(column.meanings()) if column.meanings else []
        unsaid = _("Choose…") if code["is_refused"] else _("As it is written")
        choices = [("", unsaid), *meanings, (LEFT_OUT, _("Leave these rows out"))]
        said = self.batch.mapping_of(code["table"]).codes.get(column.name, {}).get(key_of_code(code["text"]))
        label = gettext("What «%(code)s» means") % {"code": code["text"]}
        widget = forms.Select({"aria-label": label})
        return forms.ChoiceField(label=label, choices=choices, initial=said, required=False, widget=widget)

    def _title(self, table: str, *words: object) -> str:
        return " › ".join(map(str, (*([_("Schedules")] if table == SCHEDULES else []), *words)))

    def column_sections(self) -> Iterator[QuestionGroup]:
        for table in self.tables:
            if lines := [Question(each, self[name]) for name, each in self._headings.items() if each["table"] == table]:
                yield QuestionGroup(self._title(table, _("Columns")), lines)

    def code_sections(self) -> list[QuestionGroup]:
        """Those with a code that was refused come first."""
        sections: dict[str, list[Question]] = {}
        for name, code in self._codes.items():
            sections.setdefault(self._title(code["table"], self._column(code).label), []).append(
                Question(code, self[name])
            )
        found = [QuestionGroup(title, lines) for title, lines in sections.items()]
        return sorted(found, key=lambda section: not any(line.found["is_refused"] for line in section.lines))

    def missing_columns(self) -> list[str]:
        missing = []
        for table, columns in self.tables.items():
            names = {each["column"] for each in self.batch.headings if each.get("table") == table}
            names |= {column.instead_of for column in columns if column.name in names}
            missing += [self._title(table, c.label) for c in columns if names and c.required and c.name not in names]
        return missing

    def clean(self) -> None:
        firsts: dict[tuple[str, str], str] = {}
        for name, heading in self._headings.items():
            chosen = self.cleaned_data.get(name, LEFT_OUT)
            if chosen != LEFT_OUT and (first := firsts.setdefault((heading["table"], chosen), name)) != name:
                message = gettext("Column %(letter)s is already taken as this. Choose one of the two.")
                self.add_error(name, message % {"letter": self._headings[first]["letter"]})

    @property
    def said(self) -> Said:
        """Codes that this file lacks keep their meanings, for the next one."""
        typed, mapping = self.cleaned_data, deepcopy(self.batch.mapping or {})
        settings = {name: typed.get(name, getattr(self.batch, name)) for name in Said._fields[1:]}
        if any(typed.get(name, "") not in ("", getattr(self.batch, name)) for name in _SHEETS):
            # The headings on this form may be those of the sheet that was left.
            return Said(mapping, **{**settings, "mapping_name": ""})
        for name, heading in self._headings.items():
            mapping.setdefault(heading["table"], {}).setdefault("columns", {})[heading["key"]] = typed[name]
        for name, code in self._codes.items():
            meanings = mapping.setdefault(code["table"], {}).setdefault("codes", {}).setdefault(code["column"], {})
            meanings.pop(key_of_code(code["text"]), None)
            meanings.update({key_of_code(code["text"]): typed[name]} if typed[name] else {})
        return Said(mapping, **settings)
