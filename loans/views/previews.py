from typing import Any

from django import forms


def as_first_shown(form: forms.BaseForm) -> dict[str, Any]:
    """What a blank form would send, so that its page can open with a preview."""
    return {field.html_name: "" if field.value() is None else str(field.value()) for field in form}
