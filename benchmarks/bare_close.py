"""The least that a close could do: read the same rows, and write results that are already known with COPY."""

import time
from datetime import date

import psycopg

from benchmarks.rig import Site

UPDATED = {
    "loans_loan": ("days_late", "accrued_interest", "overdue_amount", "overdue_principal", "as_of"),
    "savings_savingsaccount": ("balance", "accrued", "accrued_through"),
}
# In this order, because an entry is refused until its lines are there.
INSERTED = ("savings_movement", "ledger_journalline", "ledger_journalentry")
READ = (
    "SELECT id, terms, state FROM loans_loan WHERE status = 'active'",
    "SELECT * FROM savings_savingsaccount WHERE closed_on IS NULL",
    "SELECT account_id, kind, value_date, amount, itf FROM savings_movement WHERE value_date >= '{month}'",
)

Results = dict[str, list[tuple[object, ...]]]


def results_of(closed: Site, before: Site) -> Results:
    results = {table: closed.rows(f"SELECT id, {', '.join(names)} FROM {table}") for table, names in UPDATED.items()}
    for table in INSERTED:
        [(last,)] = before.rows(f"SELECT id FROM {table} ORDER BY id DESC LIMIT 1")
        results[table] = closed.rows(f"SELECT * FROM {table} WHERE id > %s ORDER BY id", last)
    return results


def seconds_for(site: Site, day: date, results: Results) -> float:
    def write(table: str, rows: list[tuple[object, ...]]) -> None:
        with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    started = time.perf_counter()
    with psycopg.connect(site.url) as connection:
        for query in READ:
            with connection.cursor("rows") as cursor:
                cursor.execute(query.format(month=day.replace(day=1)))
                while cursor.fetchmany(500):
                    pass
        for table, names in UPDATED.items():
            connection.execute(f"CREATE TEMPORARY TABLE new AS SELECT id, {', '.join(names)} FROM {table} LIMIT 0")
            write("new", results[table])
            assigned = ", ".join(f"{name} = new.{name}" for name in names)
            connection.execute(f"UPDATE {table} SET {assigned} FROM new WHERE new.id = {table}.id; DROP TABLE new")
        for table in INSERTED:
            write(table, results[table])
    return time.perf_counter() - started
