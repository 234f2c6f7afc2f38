from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from core.models import Staff
from ledger.forms import MoneyForm
from loans.models import Loan


def _first_value(field: forms.BoundField) -> str:
    if (value := field.value()) is not None:
        return str(value)
    options = field.subwidgets if field.widget_type == "select" else []
    return str(options[0].data["value"]) if options else ""


def as_first_shown(form: forms.BaseForm) -> dict[str, str]:
    """What a blank form would send, so that its page can open with a preview."""
    return {field.html_name: _first_value(field) for field in form}


def cash_preview(form: MoneyForm, amount: Decimal) -> dict[str, Any]:
    """Too little cash is a warning, so that the split stays on the page while it is typed."""
    try:
        return {"cash": form.cash(amount)}
    except ValidationError as short:
        return {"cash_problem": " ".join(short.messages)}


def disbursement_day(loan: Loan, staff: Staff, today: date) -> date:
    """A supervisor who applied with a past date means that date. Otherwise the money goes out today."""
    was_past = loan.disbursed_on < timezone.localdate(loan.applied_at)
    return loan.disbursed_on if was_past and staff.is_supervisor else today
