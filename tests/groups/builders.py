"""Groups and their loans in one line, through the real services. Past dates need a supervisor."""

from datetime import date
from decimal import Decimal
from itertools import count

from django.utils import timezone

from core.typed.fields import new_key
from groups.pricing import Ask, CycleTerms
from groups.selectors import loans_of, roster_of
from groups.services.cycles import apply_for_cycle, decide_cycle, disburse_cycle
from groups.services.meetings import Paid, Takings, hold_meeting
from groups.services.roster import Details, save_group
from products.models import Product
from tests.ledger.builders import by_transfer
from tests.loans.builders import REASON
from tests.members.builders import make_member
from tests.products.builders import catalogue_product

WEDNESDAY = 2
DISBURSED, FIRST_DUE, SECOND_DUE = date(2022, 11, 2), date(2022, 11, 16), date(2022, 11, 30)
_serial = count(1)


def details_of(staff, **changes):
    details = {"name": f"Grupo {next(_serial)}", "meeting_day": WEDNESDAY, "meeting_place": "Local comunal"}
    return Details(**{"branch": staff.branch, "officer": staff, **details, **changes})


def make_group(staff, size=3, members=None, **details):
    """Its roster is in the order in which the members were made."""
    members = members or [make_member(staff.branch, given_names=f"Socia {next(_serial):05}") for _ in range(size)]
    return save_group(staff=staff, on=timezone.localdate(), details=details_of(staff, **details), members=members)


def members_of(group):
    return [seat.member for seat in roster_of(group)]


def cycle_terms(code="grupal", **changes):
    """The published example: eight fortnightly instalments from 02/11/2022."""
    product = changes.pop("product", None) or Product.objects.filter(code=code).first() or catalogue_product(code)
    terms = {"currency": "PEN", "installments": 8, "disbursed_on": DISBURSED, **changes}
    return CycleTerms(product=product, **terms)


def applied_cycle(staff, group=None, asks=None, key=None, **terms):
    """By default each member asks for 1,000.00."""
    group = group or make_group(staff)
    return apply_for_cycle(
        staff=staff,
        key=key or new_key(),
        today=timezone.localdate(),
        group=group,
        terms=cycle_terms(**terms),
        asks=asks or [Ask(member, Decimal("1000.00")) for member in members_of(group)],
    )


def approved_cycle(supervisor, group=None, asks=None, **terms):
    cycle = applied_cycle(supervisor, group, asks, **terms)
    decide_cycle(staff=supervisor, cycle=cycle, now=timezone.now())
    return cycle


def disburse(supervisor, cycle, on=DISBURSED, order=None):
    return disburse_cycle(order=order or by_transfer(supervisor), cycle=cycle, disbursed_on=on, reason=REASON)


def live_cycle(supervisor, group=None, asks=None, **terms):
    cycle = approved_cycle(supervisor, group, asks, **terms)
    disburse(supervisor, cycle, terms.get("disbursed_on", DISBURSED))
    return cycle


def meet(staff, cycle, on, amounts, order=None, seen=None, **choices):
    """`amounts` is one for everyone, or a list in the roster's order, of amounts or of `Paid`."""
    loans = list(loans_of(cycle))
    amounts = [amounts] * len(loans) if isinstance(amounts, str) else amounts
    payments = tuple(
        amount if isinstance(amount, Paid) else Paid(loan.member_id, Decimal(amount))
        for loan, amount in zip(loans, amounts, strict=True)
    )
    takings = Takings(on=on, payments=payments, **{"reason": REASON, **choices})
    return hold_meeting(order=order or by_transfer(staff), cycle=cycle, takings=takings, seen=seen)
