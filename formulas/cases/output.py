"""A loan's figures as JSON."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from formulas.events import Effect, Event, Outcome
from formulas.money import add_up, cents
from formulas.rescheduling import agreed_rows
from formulas.rows import Row, Totals, added_by_code, totals_of
from formulas.schedule import Schedule
from formulas.state import LoanState, Parts

Json = dict[str, Any]


def money(amount: Decimal) -> str:
    return f"{cents(amount):f}"


def schedule_output(schedule: Schedule, rows: Sequence[Row]) -> Json:
    return {
        "installment": money(schedule.installment),
        "tcea": f"{schedule.tcea:f}",
        "tcem": f"{schedule.tcem:f}",
        "rows": [row_output(row) for row in rows],
        "totals": _columns_output(totals_of(rows)),
    }


def row_output(row: Row) -> Json:
    computed = row.unrounded or row
    return {
        "due_on": row.due_on.isoformat(),
        "days": row.days,
        **_columns_output(row),
        "balance": money(row.balance),
        "computed": {"principal": money(computed.principal), "interest": money(computed.interest)},
    }


def parts_output(parts: Parts) -> Json:
    names = ("moratory", "overdue_interest", "interest", "charges", "principal", "total")
    return {name: money(getattr(parts, name)) for name in names}


def _columns_output(columns: Row | Totals) -> Json:
    """Deferred debt is counted under its own names, so that the columns add up to the total."""
    interest, charges, note = columns.interest, columns.charges, {}
    if debt := columns.deferred:
        late = {name: amount for name in ("moratory", "overdue_interest") if (amount := getattr(debt, name))}
        interest, charges = add_up((interest, debt.interest)), added_by_code(charges, debt.charges, late)
        note = {"includes_carried": money(debt.total)}
    return {
        "principal": money(columns.principal),
        "interest": money(interest),
        "charges": {code: money(amount) for code, amount in charges.items()},
        "total": money(columns.total),
        "itf": money(columns.itf),
        **note,
    }


def event_output(event: Event, outcome: Outcome, after: LoanState) -> Json:
    output = {"on": event.on.isoformat(), "kind": outcome.kind}
    output |= {name: money(getattr(outcome, name)) for name in ("applied", "excess", "itf")}
    output |= {name: money(getattr(outcome.parts, name)) for name in ("moratory", "overdue_interest")}
    if outcome.kind == Effect.RESCHEDULE:
        rows = agreed_rows(after)
        figures = {
            "balance": after.terms.amount,
            "carried": totals_of(rows).deferred_total,
            "installment": rows[0].total,
        }
        output |= {name: money(figure) for name, figure in figures.items()} | {"tcea": f"{after.agreements[-1].tcea:f}"}
    return output | ({"note": outcome.note.message} if outcome.note else {})
