"""A form field that picks a member by name or document."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from members.models import Member
from members.search import with_document


@dataclass(frozen=True)
class Typed:
    """What the picker sent: the id of a chosen suggestion, and the text in the box (None if there was no box)."""

    pk: str
    text: str | None


def label_of(member: Member) -> str:
    return f"{member.name} · {member.document}"


def member_by_id(pk: object) -> Member | None:
    """The member with this id, which may be any text from a query string."""
    text = str(pk)
    is_id = text.isascii() and text.isdigit() and len(text) < 19
    return Member.objects.filter(pk=text).first() if is_id else None


class MemberPicker(forms.Widget):
    """A hidden input with the field's name holds the id, and the box that people type in is `<name>_text`."""

    template_name = "members/picker.html"

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Typed | None:
        pk, text = str(data.get(name) or ""), data.get(f"{name}_text")
        if text is not None:
            text = " ".join(text.replace("\0", "").split())
        return Typed(pk, text) if text or (pk and text is None) else None

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return name not in data and f"{name}_text" not in data

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        if isinstance(value, Typed) and value.text:
            pk, text = value.pk, value.text
        else:
            member = value if isinstance(value, Member) else member_by_id(getattr(value, "pk", value))
            pk, text = (str(member.pk), label_of(member)) if member else ("", "")
        return {**super().get_context(name, pk, attrs), "text": text}


class MemberField(forms.Field):
    """Cleans to a Member of any branch. `initial` is a member or an id."""

    widget = MemberPicker
    default_error_messages = {
        "required": _("Choose a member."),
        "unknown": _("No member has that document. Type a document number in full, or choose a suggestion."),
        "ambiguous": _("Two members have that number, on different documents. Choose one of the suggestions."),
    }

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"label": _("Member"), **kwargs})

    def to_python(self, value: Any) -> Member | None:
        if not value or isinstance(value, Member):
            return value or None
        typed = value if isinstance(value, Typed) else Typed(str(value), None)
        # What the person sees wins over an id left from an earlier choice.
        chosen = member_by_id(typed.pk)
        if chosen and typed.text in (None, label_of(chosen)):
            return chosen
        holders = list(with_document((typed.text or "").rpartition("·")[2]))
        if len(holders) != 1:
            code = "ambiguous" if holders else "unknown"
            raise ValidationError(self.error_messages[code], code=code)
        return holders[0]

    def has_changed(self, initial: Any, data: Any) -> bool:
        if self.disabled:
            return False
        try:
            chosen = self.to_python(data)
        except ValidationError:
            return True
        return str(chosen.pk if chosen else "") != str(getattr(initial, "pk", initial) or "")
