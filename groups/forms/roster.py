from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from core.models import Branch, Staff
from core.organization.staff import MAY_HOLD_LOANS
from core.typed.fields import TimeField
from groups.models import Group, Membership, Office
from groups.services.roster import DETAILS, Details
from members.fields import MemberField
from members.models import Member


class GroupForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=80, widget=forms.TextInput({"autofocus": True}))
    branch = forms.ModelChoiceField(label=_("Branch"), queryset=Branch.objects.none(), empty_label=None)
    officer = forms.ModelChoiceField(label=_("Officer"), queryset=Staff.objects.none(), empty_label=None)
    meeting_day = forms.TypedChoiceField(label=_("Meeting day"), coerce=int, choices=[("", "—"), *WEEKDAYS.items()])
    meeting_time = TimeField(label=_("Meeting time"), required=False)
    meeting_place = forms.CharField(label=_("Meeting place"), max_length=200)

    def __init__(self, data: Any, *, staff: Staff, group: Group | None = None) -> None:
        """A group keeps its branch and its officer on offer, even if they are no longer active."""
        initial = {name: getattr(group, name) for name in DETAILS} if group else {}
        initial = {"branch": staff.branch_id, "officer": staff, **initial}
        super().__init__(data, initial=initial)
        branches, officers = Q(is_active=True), MAY_HOLD_LOANS
        officers &= Q(is_active=True)
        if not staff.sees_all_branches:
            branches, officers = Q(pk=staff.branch_id), officers & Q(branch=staff.branch_id)
        if group:
            branches, officers = branches | Q(pk=group.branch_id), officers | Q(pk=group.officer_id)
        fields: dict[str, Any] = self.fields
        fields["branch"].queryset = Branch.objects.filter(branches)
        fields["officer"].queryset = Staff.objects.filter(officers)

    def details(self) -> Details:
        return Details(**self.cleaned_data)


class JoinForm(forms.Form):
    member = MemberField(label=_("Add a member"))


class LeaveForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"), max_length=300, required=False, widget=forms.Textarea({"autofocus": True})
    )


class OfficesForm(forms.Form):
    def __init__(self, data: Any = None, *, roster: Sequence[Membership]) -> None:
        super().__init__(data, initial={seat.office: seat.member_id for seat in roster})
        self.members = {str(seat.member_id): seat.member for seat in roster}
        choices = [("", _("Vacant")), *((pk, member.name) for pk, member in self.members.items())]
        gone = {"invalid_choice": _("This member is no longer in the group.")}
        for office in Office:
            self.fields[office] = forms.ChoiceField(
                label=office.label, choices=choices, required=False, error_messages=gone
            )

    def holders(self) -> dict[Office, Member]:
        return {office: self.members[pk] for office in Office if (pk := self.cleaned_data[office])}
