from datetime import date
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.confirming import confirmed_in
from core.models import Branch, Staff
from core.typed.fields import DateField
from members import documents
from members.documents import DocumentType
from members.models import Member


def _text(label: Any, help_text: Any = "", **attrs: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off", **attrs})
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


class MemberForm(forms.Form):
    """Only reads what was typed: the rules are in `members.services`."""

    kind = forms.ChoiceField(
        label=_("Kind of member"), choices=Member.Kind.choices, required=False, widget=forms.RadioSelect
    )
    document_type = forms.ChoiceField(label=_("Type of document"), choices=DocumentType.choices, required=False)
    document_number = _text(_("Document number"), autofocus=True)
    given_names = _text(_("Given names"), autocapitalize="words")
    first_surname = _text(_("First surname"), autocapitalize="words")
    second_surname = _text(_("Second surname"), autocapitalize="words")
    legal_name = _text(_("Legal name"))
    birth_date = DateField(label=_("Date of birth"), required=False)
    phone = _text(_("Phone"), inputmode="tel")
    email = _text(_("Email"), inputmode="email")
    address = _text(_("Address"))
    district = _text(_("District"))
    sex = forms.ChoiceField(label=_("Sex"), choices=[("", "—"), *Member.Sex.choices], required=False)
    marital_status = forms.ChoiceField(
        label=_("Marital status"), choices=[("", "—"), *Member.MaritalStatus.choices], required=False
    )
    occupation = _text(_("Occupation"))
    reason = _text(_("Reason"), _("For a change of name, document or date of birth."), maxlength=300)
    branch = forms.ModelChoiceField(Branch.objects.none(), label=_("Branch"), required=False, empty_label=None)

    def __init__(self, *args: Any, staff: Staff, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["birth_date"].latest_year = today.year  # type: ignore[attr-defined]
        if "document_number" not in self.initial:
            del self.fields["reason"]
        if staff.is_supervisor or staff.sees_all_branches:
            offered = Branch.objects.filter(Q(is_active=True) | Q(pk=self.initial["branch"]))
            self.fields["branch"].queryset = offered  # type: ignore[attr-defined]
        else:
            del self.fields["branch"]

    def clean(self) -> None:
        typed = self.cleaned_data
        if typed.get("kind") == Member.Kind.FIRM:
            typed.update(document_type=DocumentType.RUC, given_names="")
        number = documents.compact(typed.get("document_number", ""))
        if typed.get("kind") and typed.get("document_type") == DocumentType.RUC and len(number) == 11:
            if documents.is_firm(DocumentType.RUC, number) and typed["kind"] == Member.Kind.PERSON:
                self.add_error("document_number", _("A RUC that starts with 20 is a firm's. Choose “Firm” above."))
            elif number.startswith("1") and typed["kind"] == Member.Kind.FIRM:
                self.add_error("document_number", _("A RUC that starts with 1 is a person's. Choose “Person” above."))

    @property
    def details(self) -> dict[str, Any]:
        """The arguments for the services."""
        unset = () if self.cleaned_data.get("branch") else ("branch",)
        typed = {field: value for field, value in self.cleaned_data.items() if field not in ("kind", *unset)}
        return {**typed, "confirmed": confirmed_in(self.data)}

    @property
    def duplicate(self) -> Member | None:
        """The member who already holds the typed document."""
        errors = self.errors.as_data().get("document_number", [])
        return next((error.params["holder"] for error in errors if error.code == "duplicate" and error.params), None)
