from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.typed.figures import COMMA, POINT
from imports.kinds import KINDS, kinds_in_use
from imports.reading import limits
from ledger.models import Channel

DECIMAL_MARKS = [("", _("Work it out from the file")), (POINT, _("Point: 1,234.50")), (COMMA, _("Comma: 1.234,50"))]
_ACCEPTED = {"accept": ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt"}


def kind_choices() -> list[tuple[str, Any]]:
    return [(kind.name, kind.label) for kind in kinds_in_use()]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("What the file holds"), choices=kind_choices)
    channel = forms.ChoiceField(
        label=_("These payments are"),
        choices=[
            (Channel.OPENING, _("History: they were collected before, in the earlier system")),
            (Channel.TRANSFER, _("New money: the bank's collections or payroll deductions")),
        ],
        initial=Channel.OPENING,
        required=False,
        widget=forms.RadioSelect,
    )
    file = forms.FileField(
        label=_("File"),
        help_text=_("Excel, ODS or CSV, up to 200,000 rows and 50 MB. Nothing is imported until you confirm."),
        widget=forms.FileInput(_ACCEPTED),
        error_messages={"required": _("Choose the file.")},
    )
    schedules = forms.FileField(
        label=_("Schedules"),
        help_text=_("The unpaid instalments, if you have them and they are not a second sheet of the file above."),
        widget=forms.FileInput(_ACCEPTED),
        required=False,
    )
    sheet_name = forms.CharField(
        label=_("Sheet"), help_text=_("Only if several sheets have the right headings."), max_length=100, required=False
    )
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        choices=DECIMAL_MARKS,
        required=False,
    )

    def clean_file(self) -> Any:
        limits.check_size(self.cleaned_data["file"].size)
        return self.cleaned_data["file"]

    def clean_schedules(self) -> Any:
        if file := self.cleaned_data["schedules"]:
            limits.check_size(file.size)
        return file

    @property
    def details(self) -> dict[str, Any]:
        """The arguments for `tasks.upload`."""
        typed = self.cleaned_data
        is_transfer = typed["kind"] == "payments" and typed["channel"] == Channel.TRANSFER
        schedules = KINDS[typed["kind"]].schedule_columns and typed["schedules"]
        return {
            **({"schedules": schedules.read(), "schedules_filename": schedules.name} if schedules else {}),
            "filename": typed["file"].name,
            "content": typed["file"].read(),
            "channel": Channel.TRANSFER if is_transfer else Channel.OPENING,
            **{name: typed[name] for name in ("kind", "sheet_name", "decimal_mark")},
        }
