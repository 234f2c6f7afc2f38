"""A working copy of a loan, and the changes that one request stages on it. Only `save` writes them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from core.money import format_money
from core.refusals import engine_refusals
from core.storage.compiled import CompiledQuery
from formulas.events import Effect
from formulas.money import ZERO
from formulas.schedule import Schedule
from formulas.state import schedule_of
from formulas.storage import dump_terms, load_schedule, load_terms
from formulas.terms import LoanTerms
from ledger.journal import BookingLine, negated, netted
from loans.booking.journal_lines import lines_of
from loans.booking.replay import Standing, Turn, replay, take_turn
from loans.models import Loan, Movement, ScheduleVersion


@dataclass(eq=False, kw_only=True)
class Change(Turn):
    """A new movement, or the reversal of an old one, and all that follows from it."""

    draft: "LoanDraft"
    is_reversal: bool = False
    lines: list[BookingLine] = field(default_factory=list)
    corrected: list[Movement] = field(default_factory=list)  # Later movements whose split it changed.
    adjustments: list[tuple[date, list[BookingLine]]] = field(default_factory=list)  # Each on its movement's day.
    recast: list[tuple[Movement, str]] = field(default_factory=list)  # Payments made into something else, from what.
    schedule: tuple[ScheduleVersion.Cause, Schedule] | None = None
    reopened: bool = False  # It undid the loan's payoff, or moved it to another day.

    @property
    def money(self) -> Decimal:
        """What comes in, ITF included; negative if it goes out."""
        return ZERO - sum((line.amount for line in self.lines), ZERO)


class LoanDraft:
    def __init__(self, loan: Loan) -> None:
        self.loan = loan
        self.current = Standing.stored_in(loan) if loan.is_disbursed else None
        self.movement_count, self.revision = loan.movement_count, loan.revision
        self.later_choice = ""  # For any payment that a correction would turn into a prepayment.
        self._staged: list[Movement] = []
        self._just_chosen: list[Movement] = []

    @property
    def standing(self) -> Standing:
        if self.current is None:
            raise ValidationError(_("Loan %(number)s has not been disbursed.") % {"number": self.loan.number})
        return self.current

    @cached_property
    def versions(self) -> list[ScheduleVersion]:
        return list(ScheduleVersion.objects.filter(loan=self.loan).order_by("number"))

    @cached_property
    def signed(self) -> Schedule:
        """The latest signed schedule: a disbursement that is reversed and made again signs a second one."""
        signings = [each for each in self.versions if each.cause in ScheduleVersion.FIRST]
        return load_schedule(signings[-1].schedule)

    @cached_property
    def _saved(self) -> list[Movement]:
        return list(Movement.objects.filter(loan=self.loan, reversed_by=None, sequence__lte=self.loan.movement_count))

    @property
    def movements(self) -> list[Movement]:
        """Those that have not been reversed."""
        return list({each.sequence: each for each in (*self._saved, *self._staged)}.values())

    def turns(self, movements: Iterable[Movement] | None = None) -> list[Turn]:
        start = Standing.at_signing(load_terms(self.loan.terms), self.signed)
        return list(replay(start, self.movements if movements is None else movements))

    def as_posted(self, movement: Movement) -> Turn:
        """A saved movement as its receipt shows it, before any later correction."""
        entered = self.loan.movements.filter(sequence__lte=movement.sequence)
        standing_then = entered.filter(Q(reversed_by=None) | Q(reversed_by__gt=movement.receipt_id))
        return next(turn for turn in self.turns(standing_then) if turn.movement == movement)

    def standing_on(self, day: date) -> Standing:
        """As it was at the end of a day on or after the disbursement."""
        if day >= self.standing.last_moved_on:
            return self.standing
        return self.turns(each for each in self.movements if each.value_date <= day)[-1].after

    def check_unchanged(self, seen: int | None) -> None:
        if seen is not None and seen != self.revision:
            message = _(
                "Someone else has just changed loan %(number)s, so nothing was posted. "
                "Check the new figures, and confirm again if they are right."
            )
            raise ValidationError(message % {"number": self.loan.number}, code="stale")

    def sign(self, terms: LoanTerms, schedule: Schedule, opening: Movement) -> Change:
        self.loan.terms, self.signed = dump_terms(terms), schedule
        self.current = Standing.at_signing(terms, schedule)
        change = self.add(opening)
        change.schedule = (ScheduleVersion.Cause.MOVE_IN if terms.origin else ScheduleVersion.Cause.SIGNED, schedule)
        return change

    def _check_no_new_terms_after(self, movement: Movement) -> None:
        """New terms were agreed on that day's debt, so nothing that came before them can change."""
        for each in self.movements:
            is_later = (each.value_date, each.sequence) > (movement.value_date, movement.sequence)
            if is_later and each.kind in Movement.NEW_TERMS:
                message = _("Loan %(number)s has had a new schedule since %(day)s. Reverse that first.")
                raise ValidationError(message % {"number": self.loan.number, "day": f"{each.value_date:%d/%m/%Y}"})

    def _corrected_turns(self, movements: Sequence[Movement]) -> list[Turn]:
        """One choice can change what the payments after it are, so they are taken one at a time."""
        turns, self._just_chosen = self.turns(movements), []
        while self.later_choice and (turn := next((each for each in turns if lacks_a_choice(each)), None)):
            turn.movement.later_choice = self.later_choice
            self._just_chosen.append(turn.movement)
            turns = self.turns(movements)
        return turns

    def add(self, movement: Movement) -> Change:
        movement.loan, movement.sequence = self.loan, self.movement_count + 1
        in_order = movement.value_date >= self.standing.last_moved_on
        if not in_order:
            self._check_no_new_terms_after(movement)
        with engine_refusals():
            turns = (
                [take_turn(self.standing, movement)] if in_order else self._corrected_turns([*self.movements, movement])
            )
        own = next(turn for turn in turns if turn.movement is movement)
        if own.outcome:
            movement.itf = own.outcome.itf
            movement.needs_record = own.outcome.kind == Effect.PREPAYMENT or own.outcome.large_advance
        change = self._settle(Change(movement, own.before, own.after, own.outcome, draft=self), turns)
        self.movement_count += 1
        self._staged.append(movement)
        return change

    def remove(self, movement: Movement) -> Change:
        """`movement` is one of `movements`. The disbursement goes only when it is the last one left."""
        self._check_no_new_terms_after(movement)
        others = [each for each in self.movements if each is not movement]
        lines = negated(lines_of(movement, self.loan.number))
        change = Change(movement, self.standing, self.standing, None, draft=self, is_reversal=True, lines=lines)
        if others:
            with engine_refusals():
                self._settle(change, self._corrected_turns(others))
            change.after = self.standing
        else:
            self.current, self.revision = None, self.revision + 1
        self._saved, self._staged = others, []
        return change

    def _settle(self, change: Change, turns: Sequence[Turn]) -> Change:
        """Store each movement's split as `turns` have it. Where an older one differs, journal the difference."""
        number, before, after = self.loan.number, self.standing, turns[-1].after
        if after.owed_to_client < 0:
            message = _("The client was refunded %(amount)s that they would no longer be owed. Reverse that first.")
            raise ValidationError(message % {"amount": format_money(-after.owed_to_client, self.loan.currency)})
        for turn in turns:
            movement, split = turn.movement, turn.split()
            is_own, is_chosen = movement is change.movement, any(movement is each for each in self._just_chosen)
            if not (is_own or is_chosen) and all(getattr(movement, name) == value for name, value in split.items()):
                continue
            undone, was = [] if is_own else negated(lines_of(movement, number)), movement.effect
            for name, value in split.items():
                setattr(movement, name, value)
            if is_own:
                change.lines += lines_of(movement, number)
                continue
            change.adjustments.append((movement.value_date, [*undone, *lines_of(movement, number)]))
            change.corrected.append(movement)
            if (is_chosen or was != movement.effect) and not movement.imported:
                change.recast.append((movement, was))
        change.lines = netted(change.lines)
        change.reopened = before.is_cleared and (before.closed_on != after.closed_on or not after.is_cleared)
        if (after.state.rows, after.state.agreements) != (before.state.rows, before.state.agreements):
            is_own = turns[-1].movement is change.movement and change.movement.effect in ScheduleVersion.Cause.values
            cause = ScheduleVersion.Cause(change.movement.effect if is_own else "correction")
            change.schedule = (cause, schedule_of(after.state, self.signed))
        self.current, self.revision = after, self.revision + 1
        return change


def lacks_a_choice(turn: Turn) -> bool:
    """Whether a replay makes a prepayment of a payment for which the client was never asked how to take one."""
    movement, is_prepayment = turn.movement, turn.outcome is not None and turn.outcome.kind == Effect.PREPAYMENT
    was_asked = movement.effect in ("", Effect.PREPAYMENT) or movement.reduce or movement.later_choice
    return is_prepayment and not was_asked and not movement.imported


def with_parties(loans: QuerySet[Loan]) -> QuerySet[Loan]:
    return loans.select_related("member", "branch", "product", "version")


@CompiledQuery
def _locked(*ids: int) -> QuerySet[Loan]:
    return with_parties(Loan.objects.select_for_update(of=["self"], no_key=True)).filter(pk__in=ids).order_by("pk")


def lock_loans(loan_ids: Iterable[int]) -> dict[int, LoanDraft]:
    """Lock loans, always in the same order, until the transaction ends."""
    ids = set(loan_ids)
    loans = _locked.all(*ids) if ids else []
    # PostgreSQL locks, but leaves out, a loan whose tariff version changed during the wait. A second read finds it.
    return {loan.pk: LoanDraft(loan) for loan in (loans if len(loans) == len(ids) else _locked.all(*ids))}


def lock_loan(loan: Loan) -> LoanDraft:
    return lock_loans([loan.pk])[loan.pk]


def load_histories(drafts: Iterable[LoanDraft]) -> None:
    """Read at once what a prepayment, a past date or a reversal would otherwise read loan by loan."""
    by_id = {draft.loan.pk: draft for draft in drafts}
    movements, versions = defaultdict(list), defaultdict(list)
    for movement in Movement.objects.filter(loan__in=list(by_id), reversed_by=None):
        movements[movement.loan_id].append(movement)
    for version in ScheduleVersion.objects.filter(loan__in=list(by_id)).order_by("number"):
        versions[version.loan_id].append(version)
    for pk, draft in by_id.items():
        draft._saved, draft.versions = movements[pk], versions[pk]
