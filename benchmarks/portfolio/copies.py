"""Repeat the sample's loans and accounts, with all their history, for the other members. `k` numbers the copy.

Loans and accounts are copied in blocks. History is interleaved, so it stays in date order and one loan's rows lie
far apart on disk, as they would after years of use.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from django.db import connection

from benchmarks.portfolio.names import FIRST_DNI

CONTRACTS = ("loans_loan", "savings_savingsaccount")
AUDITED = "subject_type IN ('loans.loan', 'savings.savingsaccount')"


def _changed_columns(sample: int, times: int) -> dict[str, dict[str, str]]:
    """For each table, the SQL of the columns that differ between copies."""

    def in_blocks(*columns: str) -> dict[str, str]:
        return {column: f"{column} + k * {sample}" for column in columns}

    def interleaved(*columns: str) -> dict[str, str]:
        return {column: f"({column} - 1) * {times} + k + 1" for column in columns}

    def contract(text: str) -> str:
        serial = f"to_char(substr({text}, 4)::int + k * {sample}, 'FM999000000')"
        return f"CASE {text} WHEN '' THEN '' ELSE left({text}, 3) || {serial} END"

    def receipt(text: str) -> str:
        return f"left({text}, 4) || to_char((substr({text}, 5)::int - 1) * {times} + k + 1, 'FM00000000')"

    def entry(column: str) -> str:
        return f"overlay({column}::text PLACING lpad(to_hex(k), 8, '0') FROM 29)::uuid"

    key, dni = {"key": "key || '-' || k"}, f"right(holder_document, 8)::int + k * {sample}"
    in_memo, audited_receipt = "right(memo, 9)", "(after ->> 'receipt')"
    return {
        "loans_loan": {**in_blocks("id", "member_id"), **key, "number": contract("number")},
        "loans_movement": in_blocks("loan_id") | interleaved("id", "receipt_id"),
        "loans_scheduleversion": in_blocks("loan_id") | interleaved("id", "receipt_id"),
        "savings_savingsaccount": {**in_blocks("id", "member_id", "linked_id"), **key, "number": contract("number")},
        "savings_plan": in_blocks("account_id") | interleaved("id"),
        "savings_movement": {
            **in_blocks("account_id"),
            **interleaved("id", "receipt_id"),
            "detail": contract("detail"),
        },
        "ledger_receipt": {
            **interleaved("id"),
            **in_blocks("subject_id"),
            **key,
            "number": receipt("number"),
            "issued_at": "booked_on + interval '17 hours'",
            "contract": contract("contract"),
            "holder": f"(SELECT name FROM members_member WHERE id = {dni} - {FIRST_DNI})",
            "holder_document": f"'DNI ' || {dni}",
            "items": f"replace(items::text, contract, {contract('contract')})::jsonb",
        },
        "ledger_journalentry": {
            **interleaved("receipt_id"),
            "id": entry("id"),
            "memo": f"CASE WHEN receipt_id IS NULL THEN memo ELSE left(memo, -9) || {contract(in_memo)} END",
        },
        "ledger_journalline": {**interleaved("id"), "entry_id": entry("entry_id"), "contract": contract("contract")},
        "core_auditrecord": {
            "id": "nextval(pg_get_serial_sequence('core_auditrecord', 'id'))",
            "subject_id": f"(subject_id::int + k * {sample})::text",
            "subject": contract("subject"),
            "after": f"after || jsonb_strip_nulls(jsonb_build_object('receipt', {receipt(audited_receipt)}))",
            "search_text": f"lower({contract('subject')}) || substr(search_text, 10)",
        },
    }


def _run(statement: str) -> list[tuple[str, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else []


def _copy(table: str, changed: dict[str, str], times: int) -> None:
    rows = f"{table} WHERE {AUDITED}" if table == "core_auditrecord" else table
    _run(f"CREATE TEMPORARY TABLE sample AS SELECT * FROM {rows}")
    _run(f"DELETE FROM {rows}")
    _run(f"VACUUM {table}")
    # Building an index afterwards is several times quicker than keeping it up.
    indexes = _run(
        f"SELECT indexname, indexdef FROM pg_indexes WHERE tablename = '{table}' "
        "AND indexname NOT IN (SELECT conname FROM pg_constraint)"
    )
    for name, _definition in indexes:
        _run(f'DROP INDEX "{name}"')
    columns = _run(
        "SELECT attname FROM pg_attribute WHERE attrelid = 'sample'::regclass AND attnum > 0 ORDER BY attnum"
    )
    names = ", ".join(f'"{column}"' for (column,) in columns)
    values = ", ".join(changed.get(column, f'"{column}"') for (column,) in columns)
    order = "k, id" if table in CONTRACTS else "id"
    copies = f"SELECT *, generate_series(0, {times - 1}) AS k FROM sample ORDER BY {order}"
    _run(f"INSERT INTO {table} ({names}) SELECT {values} FROM ({copies}) AS copies")
    for _name, definition in indexes:
        _run(definition)
    if table != "ledger_journalentry":
        _run(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}")
    _run("DROP TABLE sample")


def multiply(sample: int, times: int) -> None:
    """Triggers and foreign keys are off in the connections that copy, which takes a superuser."""

    def copy(table: str) -> None:
        with closing(connection):
            _run("SET session_replication_role = replica; SET maintenance_work_mem = '256MB'; SET work_mem = '256MB'")
            _copy(table, tables[table], times)

    tables = _changed_columns(sample, times)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(copy, reversed(tables)))  # The largest first.
    _run(f'UPDATE core_counter SET "last" = "last" * {times}')
