import re
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.signin.passwords import suggest_password


def _secret(label: Any, autocomplete: str, help_text: Any = "", **attrs: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete, **attrs})
    return forms.CharField(label=label, strip=False, max_length=200, help_text=help_text, widget=widget)


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The username or the password is wrong."),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.data.get("username"):
            self.fields["password"].widget.attrs["autofocus"] = self.fields["username"].widget.attrs.pop("autofocus")


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from the app"),
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )

    def clean_code(self) -> str:
        code = "".join(self.cleaned_data["code"].split())
        if not re.fullmatch(r"[0-9]{6}", code):
            raise ValidationError(_("The code has 6 digits."))
        return code


class PasswordChangeForm(forms.Form):
    current = _secret(_("Current password"), "current-password", autofocus=True)
    password = _secret(
        _("New password"), "new-password", _("At least 10 characters, not only digits, and unlike your name.")
    )
    again = _secret(_("New password, again"), "new-password")

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise ValidationError(_("The two passwords differ."))
        return again


class TemporaryPasswordForm(forms.Form):
    password = forms.CharField(
        label=_("Temporary password"),
        max_length=200,
        initial=suggest_password,
        help_text=_("Note it down now and hand it over in person. It must be changed at the next sign-in."),
        widget=forms.TextInput({"autocomplete": "off", "class": "font-monospace", "spellcheck": "false"}),
    )
