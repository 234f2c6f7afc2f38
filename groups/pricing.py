"""Price a cycle: each member's own loan, on the group's dates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _

from formulas.dates import add_months
from formulas.group import group_schedule
from formulas.schedule import Schedule
from formulas.terms import Tariff
from groups.models import OPEN, Cycle, Group
from groups.rows import Refusals, row_field
from groups.selectors import roster_of, shares_held
from loans.services.approval import check_adult
from members.models import Member
from products.conditions import VEHICLE_FIELDS, Every, Frequency, LoanConditions
from products.models import Product
from products.pricing.offers import LoanRequest, Offer, Pricer, frequency_for
from products.pricing.schedule_table import ScheduleTable

OWN_CELLS = {"amount": "amount", "tea": "tea", **dict.fromkeys((NON_FIELD_ERRORS, *VEHICLE_FIELDS), "member")}


@dataclass(frozen=True, kw_only=True)
class CycleTerms:
    """What the members have in common. With no first due date, it is the first meeting that the tariff allows."""

    product: Product
    currency: str
    installments: int
    disbursed_on: date
    first_due_on: date | None = None
    frequency: Every | None = None
    interest_only: int = 0


class Ask(NamedTuple):
    """What one member asks for. With no TEA, she gets the tariff's."""

    member: Member
    amount: Decimal
    tea: Decimal | None = None
    insurance_consent: bool = True
    covers: frozenset[str] | None = None  # As in a `LoanRequest`.


@dataclass(frozen=True)
class CycleOffer:
    """Each member's offer, by her id, and their sum."""

    offers: Mapping[int, Offer]

    @property
    def first(self) -> Offer:
        """For what all have in common: the tariff's version, the currency and the dates."""
        return next(iter(self.offers.values()))

    @property
    def tariff(self) -> Tariff:
        """One that lists every charge, since a member may decline an optional insurance."""
        return max((offer.terms.tariff for offer in self.offers.values()), key=lambda tariff: len(tariff.charges))

    @cached_property
    def schedule(self) -> Schedule:
        return group_schedule(self.tariff, [offer.schedule for offer in self.offers.values()])

    @cached_property
    def table(self) -> ScheduleTable:
        return ScheduleTable(self.schedule.rows, self.first.version.charge_names, self.first.terms.currency)

    @property
    def is_under_way(self) -> bool:
        return any(offer.is_under_way for offer in self.offers.values())

    @property
    def starts_together(self) -> bool:
        """If not, the members' rows share no first instalment and no TCEA."""
        return len({offer.terms.disbursed_on for offer in self.offers.values()}) == 1

    @property
    def last_installment(self) -> Decimal:
        return self.schedule.rows[-1].total

    @property
    def warnings(self) -> list[str]:
        found = list(dict.fromkeys(warning for offer in self.offers.values() for warning in offer.warnings))
        meeting, moved = self.first.terms.first_due_on, self.schedule.rows[0].due_on
        if meeting and moved != meeting:
            text = _("The meeting of %(meeting)s is not on a working day, so that instalment falls on %(day)s.")
            found.append(text % {"meeting": f"{meeting:%d/%m/%Y}", "day": f"{moved:%d/%m/%Y}"})
        return found


def request_of(terms: CycleTerms, ask: Ask) -> LoanRequest:
    return LoanRequest(
        **vars(terms), amount=ask.amount, tea=ask.tea, insurance_consent=ask.insurance_consent, covers=ask.covers
    )


def _first_meeting(group: Group, terms: CycleTerms, frequency: Frequency) -> date:
    """The one typed, if it is a meeting day. Otherwise the first in the tariff's window, or after one period."""
    start, weekday = terms.disbursed_on, group.get_meeting_day_display().lower()
    if terms.first_due_on:
        if terms.first_due_on.weekday() != group.meeting_day:
            text = _("The first instalment must fall on the group's meeting day: %(weekday)s.")
            raise ValidationError({"first_due_on": text % {"weekday": weekday}})
        return terms.first_due_on
    period = frequency.every if isinstance(frequency.every, int) else (add_months(start, 1) - start).days
    latest = frequency.first_due_max_days
    soonest = frequency.first_due_min_days or (max(1, min(period, latest - 6)) if latest else period)
    days = soonest + (group.meeting_day - start.weekday() - soonest) % 7
    if latest and days > latest:
        text = _("No %(weekday)s falls from %(least)s to %(most)s days after that date. Disburse on %(day)s instead.")
        later = start + timedelta(days - latest)
        values = {"weekday": weekday, "least": soonest, "most": latest, "day": f"{later:%d/%m/%Y}"}
        raise ValidationError({"disbursed_on": text % values})
    return start + timedelta(days)


def _check_window(offer: Offer, frequency: Frequency) -> None:
    """A holiday can push a meeting that was inside the window out of it."""
    first, latest = offer.schedule.rows[0], frequency.first_due_max_days
    if latest and first.days > latest:
        text = _(
            "A holiday moves the first instalment to %(day)s, more than %(most)s days after that date. "
            "Disburse on %(later)s instead."
        )
        later = first.due_on - timedelta(latest)
        values = {"day": f"{first.due_on:%d/%m/%Y}", "most": latest, "later": f"{later:%d/%m/%Y}"}
        raise ValidationError({"disbursed_on": text % values})


def _check_size(conditions: LoanConditions, size: int, refusals: Refusals) -> None:
    least, most = conditions.min_members or 1, conditions.max_members or size
    if not least <= size <= most:
        text = _("This tariff lends to groups of %(least)s to %(most)s members, and this list has %(size)s.")
        refusals.add("size", text % {"least": least, "most": most, "size": size})


def _check_members(group: Group, members: list[int], taken: Iterable[str], own: Cycle | None, found: Refusals) -> None:
    seated = set(roster_of(group).values_list("member", flat=True))
    for member_id in members:
        if member_id not in seated:
            found.add(row_field("member", member_id), _("This member is no longer in the group."))
        if members.count(member_id) > 1:
            found.add(row_field("member", member_id), _("This member is listed twice."))
    for share in shares_held(members, taken).exclude(cycle=own):
        text = _("This member is already in another group loan: %(cycle)s.") % {"cycle": share.cycle}
        found.add(row_field("member", share.loan.member_id), text)


def price_cycle(
    group: Group, terms: CycleTerms, asks: Sequence[Ask], *, taken: Iterable[str] = OPEN, own: Cycle | None = None
) -> CycleOffer:
    """Refuses with every fault at once. A member may have no share in a `taken` status, outside the `own` cycle."""
    if not terms.product.is_group:
        raise ValidationError({"product": _("%(product)s is not a group product.") % {"product": terms.product}})
    if not asks:
        raise ValidationError({"size": _("Mark the members who borrow in this cycle.")})
    pricer, refusals, offers = Pricer(), Refusals(), {}
    conditions = pricer.version_for(terms.product, terms.disbursed_on).loan
    frequency = frequency_for(conditions, request_of(terms, asks[0]))
    dated = replace(terms, first_due_on=_first_meeting(group, terms, frequency))
    _check_size(conditions, len(asks), refusals)
    _check_members(group, [ask.member.pk for ask in asks], taken, own, refusals)
    for ask in asks:
        with refusals.of_row(ask.member.pk, OWN_CELLS):
            offers[ask.member.pk] = pricer.price(request_of(dated, ask))
            _check_window(offers[ask.member.pk], frequency)
            check_adult(ask.member, terms.disbursed_on, NON_FIELD_ERRORS)
    refusals.raise_any()
    return CycleOffer(offers)
