from django import forms


def _first_value(field: forms.BoundField) -> str:
    if (value := field.value()) is not None:
        return str(value)
    options = field.subwidgets if field.widget_type == "select" else []
    return str(options[0].data["value"]) if options else ""


def as_first_shown(form: forms.BaseForm) -> dict[str, str]:
    """What a blank form would send, so that its page can open with a preview."""
    return {field.html_name: _first_value(field) for field in form}
