"""A second look before something that is allowed, and is seldom meant."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django_stubs_ext import StrOrPromise

FIELD = "confirmed"
# What a person has ticked. None where nobody can be asked, as in an import.
Confirmed = frozenset[str] | None


class NeedsConfirming(ValidationError):
    """`answers` has a label for each token. A token names the figures that it is about, so it fits no others."""

    def __init__(self, question: str, answers: Mapping[str, StrOrPromise]) -> None:
        super().__init__(question, code="unconfirmed")
        self.question, self.answers = question, answers

    def as_html(self, earlier: frozenset[str]) -> SafeString:
        """Ticked, and not a button, so that pressing Enter twice confirms nothing."""
        kind = "checkbox" if len(self.answers) == 1 else "radio"
        boxes = format_html_join(
            "",
            '<label class="confirming"><input class="form-check-input" type="{}" name="{}" value="{}"> {}</label>',
            ((kind, FIELD, token, label) for token, label in self.answers.items()),
        )
        return format_html("{}{}{}", self.question, boxes, as_hidden_inputs(earlier))


def as_hidden_inputs(tokens: frozenset[str]) -> SafeString:
    return format_html_join(
        "", '<input type="hidden" name="{}" value="{}">', ((FIELD, each) for each in sorted(tokens))
    )


def confirmed_in(sent: Any) -> frozenset[str]:
    return frozenset(sent.getlist(FIELD) if hasattr(sent, "getlist") else ())


def confirm(confirmed: Confirmed, token: str, question: str, answer: StrOrPromise) -> None:
    if confirmed is not None and token not in confirmed:
        raise NeedsConfirming(question, {token: answer})
