from django import forms
from django.utils.translation import gettext_lazy as _

from api.tokens import USUAL_PER_MINUTE
from core.models import Branch, Role


class TokenForm(forms.Form):
    name = forms.CharField(
        label=_("Name"),
        max_length=60,
        help_text=_("Of the bank, wallet or system. Its receipts carry it."),
        widget=forms.TextInput({"autofocus": True}),
    )
    role = forms.TypedChoiceField(
        label=_("Role"),
        choices=Role.choices,
        coerce=Role,
        help_text=_("A teller's can post payments and deposits. Compliance's reads the whole journal."),
    )
    branch = forms.ModelChoiceField(
        Branch.objects.filter(is_active=True), label=_("Branch"), empty_label=None, help_text=_("Where it books.")
    )
    is_read_only = forms.BooleanField(label=_("It only reads"), required=False)
    per_minute = forms.IntegerField(label=_("Requests a minute"), initial=USUAL_PER_MINUTE)
