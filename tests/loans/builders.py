"""Loans in one line, through the real services. Whoever posts on a past date must be a supervisor."""

from decimal import Decimal

from django.utils import timezone

from core.typed.fields import new_key
from ledger.reversal import reverse_receipt
from loans.models import Paper
from loans.papers import paper_url
from loans.services.applications import apply_for_loan
from loans.services.decisions import decide_loan
from loans.services.disbursements import disburse
from loans.services.payments import Tender, take_payment
from loans.services.rescheduling import NewTerms, reschedule_loan
from tests.ledger.builders import by_transfer
from tests.members.builders import make_member
from tests.products.builders import loan_request, make_product
from tests.support import pdf_text

REASON = "Registro tardío"


def approved_loan(supervisor, product=None, member=None, pays_off=(), refinancing_reason="", **terms):
    """By default S/ 10,000 at 40% from 15/01/2026, in 24 instalments of 582.66, with late charges."""
    loan = apply_for_loan(
        staff=supervisor,
        key=new_key(),
        today=timezone.localdate(),
        member=member or make_member(supervisor.branch),
        request=loan_request(product or make_product(), **terms),
        employer="Empleadora Ficticia",
        pays_off=pays_off,
        refinancing_reason=refinancing_reason,
    )
    decide_loan(staff=supervisor, loan=loan, now=timezone.now())
    loan.refresh_from_db()
    return loan


def make_loan(supervisor, product=None, member=None, order=None, **terms):
    loan = approved_loan(supervisor, product, member, **terms)
    disburse(
        order=order or by_transfer(supervisor),
        loan=loan,
        disbursed_on=loan.disbursed_on,
        first_due_on=terms.get("first_due_on"),
        reason=REASON,
    )
    loan.refresh_from_db()
    return loan


def pay(staff, loan, on, amount=None, order=None, **choices):
    """With no amount it is the payoff. Gives the receipt, and refreshes the loan."""
    if amount is None:
        choices["intent"] = "payoff"
    tender = Tender(on=on, amount=amount and Decimal(amount), **{"reason": REASON, **choices})
    receipt = take_payment(order=order or by_transfer(staff), loan=loan, tender=tender)
    loan.refresh_from_db()
    return receipt


def reverse(supervisor, receipt):
    return reverse_receipt(order=by_transfer(supervisor), receipt=receipt, reason="Error de digitación")


def reschedule(supervisor, loan, on, installments, order=None, **terms):
    terms = NewTerms(on=on, installments=installments, **{"reason": "Bajaron las ventas", **terms})
    receipt = reschedule_loan(order=order or by_transfer(supervisor), loan=loan, terms=terms)
    loan.refresh_from_db()
    return receipt


def paper_text(client, kind, movement):
    return pdf_text(client.get(paper_url(Paper.Kind(kind), movement)).getvalue())
