"""These only read what was typed: the rules are in the services."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.html import format_html
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.models import Branch, Role
from core.organization.controls import NOTE_BLANKS
from core.organization.logo import MOST_BYTES
from core.signin.forms import TemporaryPasswordForm
from core.typed.fields import AmountField

DUTIES = {
    Role.TELLER: _("Registers members, takes applications and moves money at the counter."),
    Role.OFFICER: _("Takes applications and follows up their own portfolio. Moves no money."),
    Role.SUPERVISOR: _("Works the counter too, approves loans, makes corrections and oversees tills."),
    Role.COMPLIANCE: _("Reads and downloads, in every branch, and searches the audit trail."),
    Role.ADMINISTRATOR: _("Maintains products, tariffs, staff, branches and settings."),
}


def _role_choices() -> list[tuple[str, str]]:
    return [
        (role.value, format_html('{} <small class="muted d-block">{}</small>', role.label, DUTIES[role]))
        for role in Role
    ]


def _switch(label: Any, help_text: Any) -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


class StaffDetailsForm(forms.Form):
    full_name = forms.CharField(label=_("Full name"), max_length=120, widget=forms.TextInput({"autofocus": True}))
    username = forms.CharField(
        label=_("Username"), max_length=60, widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "none"})
    )
    branch = forms.ModelChoiceField(Branch.objects.none(), label=_("Branch"), empty_label=None)
    roles = forms.MultipleChoiceField(
        label=_("Roles"), choices=_role_choices, required=False, widget=forms.CheckboxSelectMultiple
    )
    covers_all_branches = _switch(
        _("Works across all branches"),
        _("Lists and reports show every branch. They always do for compliance and administrators."),
    )

    approves_up_to_pen = AmountField(
        label=_("Approves loans up to"),
        currency="PEN",
        allow_zero=True,
        required=False,
        help_text=_("Both empty: no limit."),
    )
    approves_up_to_usd = AmountField(label=_("And in dollars"), currency="USD", allow_zero=True, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = Branch.objects.filter(Q(is_active=True) | Q(pk=self.initial["branch"]))
        self.fields["branch"].queryset = offered  # type: ignore[attr-defined]


class NewStaffForm(TemporaryPasswordForm, StaffDetailsForm):
    pass


class StaffForm(StaffDetailsForm):
    is_active = _switch(_("May sign in"), _("Clear it when someone leaves. Their history is kept."))


class BranchDetailsForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=80, widget=forms.TextInput({"autofocus": True}))
    address = forms.CharField(label=_("Address"), max_length=200, required=False)


class NewBranchForm(BranchDetailsForm):
    code = forms.CharField(
        label=_("Code"), help_text=_("The branch's receipt numbers start with it, so it cannot be changed later.")
    )


class BranchForm(BranchDetailsForm):
    is_active = _switch(
        pgettext_lazy("branch", "Open"), _("A closed branch keeps its history, and takes no new staff or members.")
    )


class InstitutionForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=120)
    ruc = forms.CharField(label="RUC", required=False, widget=forms.TextInput({"inputmode": "numeric"}))
    address = forms.CharField(label=_("Address"), max_length=200, required=False)
    phone = forms.CharField(label=_("Phone"), max_length=40, required=False)
    website = forms.CharField(label=_("Website"), max_length=120, required=False)
    logo = forms.FileField(
        label=_("Logo"),
        required=False,
        help_text=_("PNG, JPEG, WebP, GIF or BMP, up to 5 MB. Documents already issued keep their letterhead."),
        widget=forms.FileInput({"accept": ".png,.jpg,.jpeg,.webp,.gif,.bmp"}),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    is_cooperative = _switch(
        _("Is a cooperative"),
        _("Its members are admitted, and pay in share capital. Clearing it hides their shares, and deletes nothing."),
    )
    withholds_itf = _switch(
        _("Withholds the ITF"),
        _("Clear it if the institution is not a withholding agent, as some cooperatives are not."),
    )
    needs_second_approver = _switch(
        _("A second person approves each tariff"), _("Without it, whoever writes a tariff can also put it in force.")
    )
    has_public_pages = _switch(
        _("Publishes the transparency pages"), _("Anyone can read the formulas and examples without signing in.")
    )
    public_address = forms.URLField(
        label=_("Public address"),
        help_text=_("Where clients reach this server, such as https://creditos.example.pe. Disclosures link to it."),
        max_length=120,
        required=False,
        assume_scheme="https",
    )
    requires_authenticator = _switch(
        _("Requires authenticator codes"),
        _("Everyone, you included, must set up an authenticator app before going on working."),
    )
    idle_minutes = forms.IntegerField(label=_("Minutes before an idle session ends"))

    @property
    def changes(self) -> dict[str, Any]:
        changes = dict(self.cleaned_data)
        upload, remove = changes.pop("logo"), changes.pop("remove_logo")
        if upload or remove:
            changes["logo"] = upload.read(MOST_BYTES + 1) if upload else b""
        return changes


def _limit(label: Any, currency: str, help_text: Any = "") -> AmountField:
    return AmountField(label=label, currency=currency, allow_zero=True, required=False, help_text=help_text)


class ControlsForm(forms.Form):
    forbids_own_approval = _switch(
        _("Nobody approves their own application"),
        _("Neither whoever took it nor its officer. Limits by amount are on each person's page."),
    )
    leeway_days = forms.IntegerField(
        label=_("Days that the first period may shift at disbursement"),
        help_text=_("Beyond them, or if the tariff has changed, the loan goes back for approval. Empty: never."),
        min_value=0,
        max_value=365,
        required=False,
    )
    guards_imports = _switch(
        _("A supervisor confirms files of savings and of payments"), _("An administrator can still prepare them.")
    )
    guards_identity = _switch(
        _("A supervisor changes a name or a document"), _("With a reason, once the member has a contract.")
    )
    counts_blind = _switch(
        _("Tills are counted blind"), _("A teller does not see what the books say until the till is closed.")
    )
    count_tolerance = AmountField(
        label=_("Difference in a count that needs no supervisor"),
        help_text=_("In each currency. Empty: any, with a reason."),
        allow_zero=True,
        required=False,
    )
    guards_vault = _switch(_("A vault gives only what it holds"), _("Count each vault first, under Tills."))
    withdrawal_limit_pen = _limit(
        _("A teller's limit for withdrawals"), "PEN", _("For one member in a day. Empty: none.")
    )
    withdrawal_limit_usd = _limit(_("And in dollars"), "USD")
    large_cash_pen = _limit(
        _("Large cash operations, from"), "PEN", _("Check it against the rule that binds you. Empty: no register.")
    )
    large_cash_usd = _limit(_("And in dollars"), "USD")
    note_wording = forms.CharField(
        label=_("Wording"),
        help_text=format_lazy(
            "{} {}",
            _("Have your lawyer review it. These blanks are filled in:"),
            " ".join(f"{{{each}}}" for each in NOTE_BLANKS),
        ),
        max_length=8000,
        required=False,
        widget=forms.Textarea({"class": "tall"}),
    )
