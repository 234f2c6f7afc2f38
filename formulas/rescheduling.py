"""Moving a loan's whole debt to new rows. What it takes to pay the loan off that day does not change."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from formulas.cuts import cut_row
from formulas.dates import ONE_DAY
from formulas.errors import Invalid, gettext_noop, refusal
from formulas.events import Effect, Outcome, Reschedule
from formulas.late import own_debt
from formulas.money import ZERO, add_up, cents, exact, itf, split_in_proportion
from formulas.rows import Cut, CutKind, Deferred, Row, added_by_code, added_deferred
from formulas.schedule import Agreement, build_schedule
from formulas.state import NOTHING, LoanState, Parts, RowAccount, count_cleared, covered_by_code
from formulas.tcea import cost_of, financed_by
from formulas.terms import LoanTerms


class _Split(NamedTuple):
    """A row, as what was paid on it and what is still owed beyond its principal."""

    row: Row
    account: RowAccount
    unpaid: Deferred | None


def _less(charges: Mapping[str, Decimal], paid: Mapping[str, Decimal]) -> dict[str, Decimal]:
    return {code: amount - paid.get(code, ZERO) for code, amount in charges.items()}


def _deferred_split(row: Row, paid: Parts) -> tuple[Deferred | None, Deferred | None]:
    """The row's deferred debt, as its paid part and its unpaid part."""
    if row.deferred is None:
        return None, None
    left, charges = Parts.deferred_in(row) - paid, covered_by_code(row.deferred.charges, paid.charges)
    return (
        Deferred(paid.moratory, paid.overdue_interest, paid.interest, charges),
        Deferred(left.moratory, left.overdue_interest, left.interest, _less(row.deferred.charges, charges)),
    )


def _split(row: Row, account: RowAccount, late: Parts) -> _Split:
    paid, charges = account.paid, covered_by_code(row.charges, account.paid.charges)
    deferred_paid, deferred_left = _deferred_split(row, account.deferred)
    own = Deferred(late.moratory, late.overdue_interest, row.interest - paid.interest, _less(row.charges, charges))
    left = row._replace(principal=paid.principal, interest=paid.interest, charges=charges, deferred=deferred_paid)
    return _Split(left, replace(account, fixed=NOTHING), added_deferred([own, deferred_left]))


def _paid_ahead(state: LoanState, index: int, on: date) -> tuple[_Split, Parts, dict[str, Decimal]]:
    """The rows not yet due, as one row that ends on the day. Also what had been paid on them, by part and by charge."""
    rows, accounts = state.rows[index:], [state.account(place) for place in range(index, len(state.rows))]
    if index and state.rows[index - 1].due_on == on:
        # The row that ended today has already charged up to today.
        cut = rows[0]._replace(due_on=on, days=0, runs_from=None, interest=cents(state.waiting_before(index)))
        cut = cut._replace(charges=dict.fromkeys(cut.charges, ZERO), charges_total=ZERO, cut=Cut(CutKind.PAYOFF, cut))
    else:
        cut = cut_row(state, index, on, CutKind.PAYOFF)
    before = sum((account.paid for account in accounts), NOTHING)
    paid = Parts(ZERO, ZERO, cut.interest, cut.charges_total, before.total).covered_by(before.total)
    earlier = [_deferred_split(row, account.deferred) for row, account in zip(rows, accounts, strict=True)]
    row, account, unpaid = _split(cut._replace(deferred=None), RowAccount(paid, paid_on=on), NOTHING)
    account = replace(account, deferred=sum((each.deferred for each in accounts), NOTHING))
    row = row._replace(deferred=added_deferred(part for part, _left in earlier))
    by_code = (covered_by_code(each.charges, its.paid.charges) for each, its in zip(rows, accounts, strict=True))
    split = _Split(row, account, added_deferred([unpaid, *(left for _part, left in earlier)]))
    return split, before, added_by_code(*by_code)


def _merged(first: _Split, second: _Split) -> _Split:
    """A schedule has one row a day."""
    row = first.row._replace(
        principal=first.row.principal + second.row.principal,
        interest=first.row.interest + second.row.interest,
        charges=added_by_code(first.row.charges, second.row.charges),
        deferred=added_deferred([first.row.deferred, second.row.deferred]),
    )
    paid, deferred = first.account.paid + second.account.paid, first.account.deferred + second.account.deferred
    account = replace(first.account, paid=paid, deferred=deferred, paid_on=first.account.paid_on or row.due_on)
    return _Split(row, account, added_deferred([first.unpaid, second.unpaid]))


def _as_paid(split: _Split, was: Row, opening: Decimal, terms: LoanTerms, on: date) -> Row:
    row = split.row._replace(deferred=added_deferred([split.row.deferred]))
    charged = add_up(row.charges.values())
    total = row.principal + row.interest + charged + row.deferred_total
    if (total, row.principal, row.due_on) == (was.total, was.principal, was.due_on) and not (
        was.waiting and was.due_on == on
    ):
        return was
    return row._replace(
        charges_total=charged,
        total=total,
        itf=itf(total, terms.tax_rate()),
        balance=opening - row.principal,
        waiting=ZERO,
        unrounded=None,
        cut=Cut(CutKind.RESCHEDULED, was.cut.replaced if was.cut else was),
    )


@exact
def spread(debt: Deferred | None, rows: Sequence[Row], terms: LoanTerms) -> list[Row]:
    """Equal parts, and the last takes the rest. Each part is shared among the names in proportion to what is left."""
    if debt is None:
        return list(rows)
    part, left = (
        cents(debt.total / len(rows)),
        [debt.moratory, debt.overdue_interest, debt.interest, *debt.charges.values()],
    )
    spread_rows = []
    for row in rows:
        amount = add_up(left) if row is rows[-1] else min(part, add_up(left))
        shares = split_in_proportion(amount, left)
        left = [whole - share for whole, share in zip(left, shares, strict=True)]
        deferred = Deferred(shares[0], shares[1], shares[2], dict(zip(debt.charges, shares[3:], strict=True)))
        total = row.total + amount
        spread_rows.append(
            row._replace(deferred=added_deferred([deferred]), total=total, itf=itf(total, terms.tax_rate()))
        )
    return spread_rows


def _new_terms(old: LoanTerms, event: Reschedule, balance: Decimal) -> LoanTerms:
    return LoanTerms(
        amount=balance,
        currency=old.currency,
        disbursed_on=event.on,
        installments=event.installments,
        tariff=old.tariff.at_rate(tea=event.tea, tem=event.tem).for_a_debt_under_way(),
        first_due_on=event.first_due_on,
        extra_holidays=event.extra_holidays,
        itf_rate=old.itf_rate,
        first_number=old.first_number,
    )


@exact
def reschedule(state: LoanState, event: Reschedule) -> tuple[LoanState, Outcome]:
    on, nothing_left = event.on, refusal("on", gettext_noop("The loan has no principal left to reschedule."))
    if state.settled:
        raise nothing_left
    fallen = state.running_index(on + ONE_DAY)
    first = min(state.cleared, state.running_index(on))
    splits = [_split(state.rows[at], state.account(at), own_debt(state, at, on)) for at in range(first, fallen)]
    moved, charges = NOTHING, dict[str, Decimal]()
    if fallen < len(state.rows):
        ahead, before, charges_before = _paid_ahead(state, fallen, on)
        moved = ahead.account.paid - before
        charges = _less(added_by_code(dict.fromkeys(charges_before, ZERO), ahead.row.charges), charges_before)
        splits.append(_merged(splits.pop(), ahead) if splits and splits[-1].row.due_on == on else ahead)

    rows, accounts = list(state.rows[:first]), [state.account(index) for index in range(first)]
    balance = state.rows[first].opening
    for split, was in zip(splits, state.rows[first:], strict=False):
        if (row := _as_paid(split, was, balance, state.terms, on)).total:
            rows.append(row)
            accounts.append(split.account)
            balance = row.balance
    if balance <= 0:
        raise nothing_left

    terms = _new_terms(state.terms, event, balance)
    try:
        schedule = build_schedule(terms, event.dates)
    except Invalid as invalid:
        fields = {"first_due_on": "first_due_on", "tariff.tea": "tea", "tariff.tem": "tem"}
        raise Invalid(each.at(fields.get(each.field, "installments")) for each in invalid.problems) from None
    new = spread(added_deferred(split.unpaid for split in splits), schedule.rows, terms)
    cost = cost_of(financed_by(new), new, terms.tariff)
    agreements = (*(state.agreements or [Agreement(0, state.terms)]), Agreement(len(rows), terms, cost.tcea, cost.tcem))
    all_rows, paid = (*rows, *new), tuple(accounts)
    cleared = count_cleared(all_rows, paid, len(rows))
    after = LoanState(terms, all_rows, schedule.level, paid, cleared, on, state.payments, agreements, state.excused)
    return after, Outcome(Effect.RESCHEDULE, ZERO, ZERO, ZERO, moved, charges, ())


def agreed_rows(state: LoanState) -> tuple[Row, ...]:
    """The rows under the terms in force."""
    return state.rows[state.agreements[-1].first_row :] if state.agreements else state.rows
