"""Regulatory class, provision and past-due principal, under the rule of each day."""

import hashlib
from bisect import bisect_left
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.models import Role, Staff
from core.trail import audit
from formulas.money import ZERO, add_up, cents
from loans.models import Collateral
from products.models import Product
from reports.models import ArrearsRule, Grade, Position

CreditType = Product.CreditType

# Res. SBS 11356-2008. It applies until an administrator adds a dated rule.
_RATES = tuple(map(Decimal, (5, 25, 60, 100)))
_SHIPPED = {
    CreditType.CONSUMER: (8, 30, 60, 120, Decimal(1), *_RATES, 30, 90),
    CreditType.MICRO: (8, 30, 60, 120, Decimal(1), *_RATES, 30, 30),
    CreditType.SMALL: (8, 30, 60, 120, Decimal(1), *_RATES, 30, 30),
    CreditType.MORTGAGE: (30, 60, 120, 365, Decimal("0.7"), *_RATES, 30, 90),
}


def shipped_rules() -> list[ArrearsRule]:
    """Unsaved, and with no date."""
    return [
        ArrearsRule(credit_type=credit_type, **dict(zip(ArrearsRule.FIGURES, figures, strict=False)))
        for credit_type, figures in _SHIPPED.items()
    ]


def rules_on(day: date) -> dict[str, ArrearsRule]:
    """By type of credit. A product that names none is taken as consumer credit."""
    dated = ArrearsRule.objects.filter(since__lte=day).order_by("since")
    rules = {rule.credit_type: rule for rule in (*shipped_rules(), *dated)}
    return {**rules, "": rules[CreditType.CONSUMER]}


def fingerprint(rule: ArrearsRule) -> str:
    return hashlib.sha256(repr([getattr(rule, name) for name in rule.FIGURES]).encode()).hexdigest()[:16]


def grade_of(rule: ArrearsRule, days_late: int) -> Grade:
    return Grade(bisect_left([getattr(rule, name) for name in rule.DAYS], days_late))


def provide_for(position: Position, rule: ArrearsRule, debtors_grade: int, pledged: Mapping[str, Decimal]) -> None:
    """`pledged` is the collateral's value by kind. A deposit covers first. Only it counts for consumer credit."""
    rate = getattr(rule, rule.RATES[debtors_grade])
    by_deposit = min(position.balance, pledged.get(Collateral.Kind.DEPOSIT, ZERO))
    preferred = add_up(pledged.get(kind, ZERO) for kind in Collateral.PREFERRED)
    counts = debtors_grade != Grade.NORMAL and rule.credit_type != CreditType.CONSUMER
    by_preferred = min(position.balance - by_deposit, preferred) if counts else ZERO
    position.grade, position.provision_rate, position.covered = debtors_grade, rate, by_deposit + by_preferred
    at_full_rate = position.balance - position.covered + by_preferred * rule.preferred_share / 100
    position.provision = cents((at_full_rate * rate + by_deposit * min(rate, rule.deposit_rate)) / 100)
    if position.days_late > rule.whole_past_due_days:
        position.past_due = position.balance
    else:
        position.past_due = position.overdue_principal if position.days_late > rule.part_past_due_days else ZERO


def _check_order(figures: dict[str, Any]) -> None:
    problems = {}
    for earlier, later in zip(ArrearsRule.DAYS, ArrearsRule.DAYS[1:], strict=False):
        if figures[later] <= figures[earlier]:
            problems[later] = _("It must be after day %(day)s, where the class before it ends.") % {
                "day": figures[earlier]
            }
    for earlier, later in zip(ArrearsRule.RATES, ArrearsRule.RATES[1:], strict=False):
        if figures[later] < figures[earlier]:
            problems[later] = _("A worse class cannot have a lower provision.")
    if figures["whole_past_due_days"] < figures["part_past_due_days"]:
        problems["whole_past_due_days"] = _("The whole loan cannot be past due before its unpaid part is.")
    if problems:
        raise ValidationError(problems)


@transaction.atomic
def set_rule(*, staff: Staff, credit_type: str, since: date, **figures: Any) -> ArrearsRule:
    """A rule with the same type and date is replaced."""
    require(staff, Role.ADMINISTRATOR)
    _check_order(figures)
    before = audit.values_of(rules_on(since)[credit_type], ArrearsRule.FIGURES)
    rule, _new = ArrearsRule.objects.update_or_create(credit_type=credit_type, since=since, defaults=figures)
    audit.record(staff, gettext_noop("Set a provision rule"), rule, before=before, after=figures)
    return rule


@transaction.atomic
def remove_rule(*, staff: Staff, rule: ArrearsRule) -> None:
    require(staff, Role.ADMINISTRATOR)
    audit.record(staff, gettext_noop("Removed a provision rule"), rule, before=audit.values_of(rule, rule.FIGURES))
    rule.delete()
