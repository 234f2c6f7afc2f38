from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.access import within_branch
from core.models import Branch, Staff
from core.organization.staff import MAY_HOLD_LOANS
from ledger.contracts import HandOver
from members.fields import MemberField


class OfficerField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Staff) -> str:
        return f"{obj} · {obj.branch}"


class HandOverForm(forms.Form):
    branch = forms.ModelChoiceField(
        Branch.objects.all(), label=_("From the branch"), required=False, empty_label=_("Any")
    )
    officer = OfficerField(Staff.objects.all(), label=_("From the officer"), required=False, empty_label=_("Any"))
    member = MemberField(label=_("Only this member's"), required=False)
    to = OfficerField(Staff.objects.none(), label=_("To the officer"), empty_label="—")
    reason = forms.CharField(label=_("Reason"), max_length=200)

    def __init__(self, *args: Any, staff: Staff, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        everyone = Staff.objects.people().select_related("branch").order_by("branch", "full_name")
        fields["officer"].queryset = everyone  # Someone who has left, or has moved, may still hold loans.
        fields["to"].queryset = everyone.filter(MAY_HOLD_LOANS, is_active=True)
        fields["branch"].queryset = within_branch(Branch.objects.all(), staff, "pk")
        if not staff.sees_all_branches:
            fields["branch"].required, fields["branch"].empty_label = True, None

    def moving(self) -> HandOver:
        data = self.cleaned_data
        return HandOver(data["to"], *(data[name] and data[name].pk for name in ("officer", "branch", "member")))
