"""What the holder has asked to be done at maturity, and the account that the deposit pays into."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import COUNTER, require
from core.models import Staff
from core.trail import audit
from deposits.booking.draft import load_drafts
from deposits.booking.save import post_changes
from deposits.models import TermDeposit
from formulas.dates import ONE_DAY
from formulas.deposits import DepositTerms
from ledger.contracts import paying_kind

AtMaturity = TermDeposit.AtMaturity


def check_instructions(terms: DepositTerms, at_maturity: str, account_id: int | None) -> None:
    if terms.payout_days and at_maturity == AtMaturity.CAPITALISE:
        raise ValidationError(
            {"at_maturity": _("Its interest is paid out along the way, so none is left to renew with.")}
        )
    if account_id is None and (terms.payout_days or at_maturity == AtMaturity.RENEW):
        raise ValidationError({"pays_into": _("The interest needs a savings account of the holder to be paid into.")})


def check_account(deposit: TermDeposit, account_id: int | None) -> None:
    """It also locks the account, so that nobody closes it meanwhile."""
    try:
        if account_id is not None:
            paying_kind().lock(account_id, deposit.member_id, deposit.currency)
    except ValidationError as refusal:
        raise ValidationError({"pays_into": refusal.messages}) from refusal


@transaction.atomic
def change_instructions(
    *, staff: Staff, deposit: TermDeposit, at_maturity: TermDeposit.AtMaturity, account_id: int | None, today: date
) -> None:
    """From today on. What fell due earlier is first done as it had been asked."""
    require(staff, *COUNTER)
    draft = load_drafts([deposit.pk], lock=True)[deposit.pk]
    deposit = draft.deposit
    paying_kind().lock_all({pk for pk in (deposit.account_id, account_id) if pk})
    post_changes(draft.catch_up(today - ONE_DAY, today))
    if deposit.status != TermDeposit.Status.ACTIVE:
        raise ValidationError(_("Deposit %(number)s has no term running.") % {"number": deposit.number})
    check_instructions(draft.standing.terms, at_maturity, account_id)
    check_account(deposit, account_id)
    before = audit.values_of(deposit, ("at_maturity", "account"))
    deposit.at_maturity, deposit.account_id = at_maturity, account_id
    deposit.save(update_fields=["at_maturity", "account"])
    if (after := audit.values_of(deposit, before)) != before:
        audit.record(staff, gettext_noop("Changed a term deposit's instructions"), deposit, before=before, after=after)
