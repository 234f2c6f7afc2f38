"""Rows that another system signed. They are collected exactly as they were given."""

from collections.abc import Iterator
from decimal import Decimal

from formulas.dates import add_months, day_counts
from formulas.errors import Problem, gettext_noop, problem
from formulas.limits import MAX_CHARGES, MAX_YEARS, check_amount, check_date
from formulas.money import ZERO, add_up, cents, exact, itf
from formulas.rows import Deferred, Row, level_in, running_from, weight_of
from formulas.terms import GivenRow, LoanTerms


def given_problems(terms: LoanTerms) -> Iterator[Problem]:
    found, previous = [], terms.disbursed_on
    for index, row in enumerate(terms.rows):
        path = f"rows[{index}]"
        if row.due_on <= previous:
            found.append(problem(f"{path}.due_on", gettext_noop("It must fall after %(on)s."), on=previous))
        found += [*check_date(f"{path}.due_on", row.due_on), *_row_problems(path, row)]
        previous = row.due_on
    yield from found
    if found or not terms.rows:
        return
    if (principal := add_up(row.principal for row in terms.rows)) != terms.amount:
        template = gettext_noop("The principals of the rows add up to %(principal)s, and the balance is %(amount)s.")
        yield problem("rows", template, principal=cents(principal), amount=terms.amount)
    elif not terms.rows[-1].principal:
        yield problem(f"{path}.principal", gettext_noop("The last row must repay some principal."))
    if previous > add_months(terms.disbursed_on, 12 * MAX_YEARS):
        yield problem("rows", gettext_noop("A loan cannot last more than %(years)s years."), years=MAX_YEARS)
    if len({code for row in terms.rows for code in row.charges}) > MAX_CHARGES:
        yield problem("rows", gettext_noop("A tariff has at most %(most)s charges."), most=MAX_CHARGES)


def _row_problems(path: str, row: GivenRow) -> Iterator[Problem]:
    amounts = {"principal": row.principal, "interest": row.interest}
    amounts |= {f"charges.{code}": amount for code, amount in row.charges.items()}
    for name, amount in amounts.items():
        yield from check_amount(f"{path}.{name}", amount, least=ZERO)
    if not any(amounts.values()):
        yield problem(f"{path}.principal", gettext_noop("This row owes nothing. Leave it out."))


@exact
def given_rows(terms: LoanTerms) -> list[Row]:
    counts = day_counts(terms, [row.due_on for row in terms.rows])
    codes = [charge.code for charge in terms.tariff.row_charges] + [code for row in terms.rows for code in row.charges]
    rows: list[Row] = []
    start, balance = terms.disbursed_on, cents(terms.amount)
    for index, given in enumerate(terms.rows):
        principal, interest = cents(given.principal), cents(given.interest)
        charges = {code: cents(given.charges.get(code, ZERO)) for code in codes}
        charged = add_up(charges.values())
        total, balance = principal + interest + charged, balance - principal
        days, tax = counts[index] if counts else (given.due_on - start).days, itf(total, terms.tax_rate())
        rows.append(
            Row(given.due_on, days, principal, interest, charges, charged, total, tax, balance, start, is_given=True)
        )
        start = given.due_on
    return running_from(terms.disbursed_on, rows)


@exact
def with_late_charges_owed(terms: LoanTerms, rows: list[Row]) -> list[Row]:
    """Late charges that are left from instalments already paid have no overdue row, so the first one collects them."""
    late = terms.origin.late_charges if terms.origin else ()
    if rows[0].due_on < terms.opens_on or not any(map(any, late)):
        return rows
    moratory, overdue_interest = map(add_up, zip(*late, strict=True))
    total = rows[0].total + moratory + overdue_interest
    deferred = Deferred(moratory, overdue_interest, ZERO, {})
    return [rows[0]._replace(deferred=deferred, total=total, itf=itf(total, terms.tax_rate())), *rows[1:]]


@exact
def misfit(terms: LoanTerms, rows: tuple[Row, ...]) -> Decimal:
    """How far what was given is from the rate: the furthest row's interest, or the last instalment's distance.

    A first row with less interest may have been part paid, so that is no misfit.
    """
    if terms.level is not None:
        weight = weight_of(rows[-1].shape)
        return level_in(rows[-1], terms.tariff) - terms.level * (weight + terms.installments - len(rows))
    gaps = [row.interest - cents(row.opening * terms.tariff.factor(row.days)) for row in rows]
    return max(max(gaps[0], ZERO), *gaps[1:], ZERO, key=abs)
