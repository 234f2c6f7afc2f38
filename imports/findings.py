"""What a pass over a file found, in the form in which its batch keeps it."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import Any

from formulas.money import ZERO
from imports.models import MAIN, SCHEDULES, Batch
from imports.reading.sheet import Sheet, SheetRow


def _headings(table: str, sheet: Sheet) -> list[dict[str, Any]]:
    return [{**each._asdict(), "table": table, "column": each.column and each.column.name} for each in sheet.headings]


def _codes(table: str, sheet: Sheet) -> list[dict[str, Any]]:
    return [
        {"table": table, "column": name, "text": text, "rows": count, "is_refused": (name, text) in sheet.refused_codes}
        for name, counts in sheet.codes.items()
        for text, count in sorted(counts.items())
    ]


def _breakdown(rows: list[SheetRow]) -> list[dict[str, Any]]:
    counts, amounts = Counter[tuple[Any, ...]](), defaultdict[tuple[Any, ...], Decimal](lambda: ZERO)
    for row in rows:
        if filed := row.filed:
            key = (row.currency, filed.is_written_off, filed.branch, filed.product)
            counts[key] += 1
            amounts[key] += filed.amount
    names = ("currency", "is_written_off", "branch", "product")
    return [
        {**dict(zip(names, key, strict=True)), "rows": counts[key], "amount": amounts[key]} for key in sorted(counts)
    ]


def note_findings(batch: Batch, sheet: Sheet) -> None:
    tables = {MAIN: sheet, **({SCHEDULES: sheet.companion} if sheet.companion else {})}
    batch.source, batch.notices, batch.error_count = sheet.source[:150], sheet.notices, len(sheet.problems)
    batch.headings = [each for table, own in tables.items() for each in _headings(table, own)]
    batch.codes = [each for table, own in tables.items() for each in _codes(table, own)]
    batch.sheets = {table: {"source": own.source, "names": own.sheet_names} for table, own in tables.items()}
    new = [row for row in sheet.sound_rows() if not row.is_known]
    batch.new_rows, batch.known_rows = len(new), sum(row.is_known for row in sheet.rows)
    batch.breakdown, batch.totals = _breakdown(new), defaultdict(Decimal)
    for row in new:
        amount = row["amount"] if not row.filed else ZERO if row.filed.is_written_off else row.filed.amount
        if amount and row.currency:
            batch.totals[row.currency] += amount
