import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, OutputWrapper
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from core.models import Staff
from core.money import format_amount, format_money
from imports import services
from imports.balances import compared_balances, tally
from imports.kinds import KINDS
from imports.mappings import find_mapping
from imports.models import Batch, SavedMapping
from imports.reading.limits import MOST_BYTES
from imports.reading.sheet import Sheet
from imports.totals import total_lines
from imports.understanding import as_understood, understand
from ledger.models import Channel

DIFFERENCES_SHOWN = 20
DOUBTS_SHOWN = 50
DECIMAL_MARKS = {"point": ".", "comma": ","}


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise CommandError(_("Cannot open %(path)s: %(cause)s.") % {"path": path, "cause": error.strerror}) from None


def _check_database() -> None:
    if Batch._meta.db_table not in connection.introspection.table_names():
        raise CommandError(_("There is no database yet. Run cuadra setup or cuadra demo first."))


def _mapping(kind: str, name: str) -> SavedMapping:
    _check_database()
    try:
        return find_mapping(kind, name)
    except ValidationError as refusal:
        raise CommandError(" ".join(refusal.messages)) from None


def _importer(username: str | None) -> Staff:
    _check_database()
    active = Staff.objects.filter(is_active=True).select_related("branch")
    allowed = active.filter(Q(is_administrator=True) | Q(is_supervisor=True)).order_by(
        "-is_supervisor", "-is_administrator", "pk"
    )
    if staff := (allowed.filter(username__iexact=username) if username else allowed).first():
        return staff
    raise CommandError(_("No active administrator or supervisor was found to record the import under."))


class Command(BaseCommand):
    help = "Import a spreadsheet (XLSX, XLS, ODS or CSV), whole or not at all."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="write nothing; print each row as understood")
        parser.add_argument("--transfers", action="store_true", help="the payments came through the bank, not history")
        parser.add_argument("--schedules", type=Path, help="the unpaid rows of live loans, if not a second sheet")
        parser.add_argument("--mapping", help="the name of a mapping that was saved in the browser")
        parser.add_argument("--sheet", default="", help="the sheet to read, if several have the right headings")
        parser.add_argument("--decimal", choices=list(DECIMAL_MARKS), help="the decimal mark, if the file is ambiguous")
        parser.add_argument("--user", help="whom to record it under (default: the first supervisor)")

    def handle(self, *args: Any, kind: str, file: Path, dry_run: bool, **options: Any) -> None:
        if options["transfers"] and kind != "payments":
            raise CommandError(_("--transfers is only for payments."))
        schedules = options["schedules"] and Path(options["schedules"])
        if schedules and not KINDS[kind].schedule_columns:
            raise CommandError(_("--schedules is only for live_loans."))
        content, today = _contents(file), timezone.localdate()
        batch = services.draft_batch(
            kind=kind,
            filename=file.name,
            content=content,
            channel=Channel.TRANSFER if options["transfers"] else Channel.OPENING,
            sheet_name=options["sheet"],
            decimal_mark=DECIMAL_MARKS.get(options["decimal"], ""),
            schedules_filename=schedules.name if schedules else "",
        )
        if options["mapping"]:
            batch.adopt(_mapping(kind, options["mapping"]))
        sheet = understand(batch, content, today=today, schedules=_contents(schedules) if schedules else None)
        if dry_run:
            for _row, values in as_understood(sheet):
                self.stdout.write(json.dumps(values, cls=DjangoJSONEncoder, ensure_ascii=False))
        if sheet.rows:
            step = services.check_sheet if dry_run else services.import_sheet
            staff = _importer(options["user"])
            try:
                if not dry_run:
                    services.check_may_confirm(staff, batch, in_browser=False)
            except ValidationError as refusal:
                raise CommandError(refusal.messages[0]) from refusal
            step(staff=staff, batch=batch, sheet=sheet, today=today)
        self._report(batch, sheet, dry_run)

    def _report(self, batch: Batch, sheet: Sheet, dry_run: bool) -> None:
        for notice in sheet.notices:
            self.stderr.write(_("Note: %(notice)s") % {"notice": notice}, style_func=self.style.WARNING)
        for row in [row for row in sheet.rows if row.doubt][:DOUBTS_SHOWN]:
            where = _("Row %(row)s") % {"row": row.number} + (f" ({row['code']})" if row["code"] else "")
            self.stderr.write(f"  {where}: {row.doubt}", style_func=self.style.WARNING)
        for problem in sheet.sorted_problems:
            self.stderr.write(str(problem))
        if sheet.problems:
            raise CommandError(_("Nothing was imported. Errors: %(count)s.") % {"count": len(sheet.problems)})
        if batch.kind == "live_loans":
            # A dry run's standard output is the rows alone.
            self._report_totals(batch, self.stderr if dry_run else self.stdout)
        if not dry_run:
            counts = {"new": batch.new_rows, "known": batch.known_rows}
            self.stdout.write(_("Rows imported: %(new)s. Rows that were already in: %(known)s.") % counts)
            if batch.kind in ("loans", "payments"):
                self._report_balances()

    def _report_totals(self, batch: Batch, output: OutputWrapper) -> None:
        for line in total_lines(batch.breakdown):
            place = ", ".join(filter(None, (line.branch, line.product)))
            output.write(f"{place} ({line.rows}): {format_money(line.amount, line.currency)}", style_func=str)

    def _report_balances(self) -> None:
        balances = compared_balances()
        if not (counts := tally(balances))["compared"]:
            return
        self.stdout.write(_("Stated balances that agree: %(agreeing)s. That differ: %(differing)s.") % counts)
        differing = balances.exclude(difference=0).order_by("pk").values("loan__legacy_code", "amount", "rebuilt")
        for each in differing[:DIFFERENCES_SHOWN]:
            figures = {"stated": format_amount(each["amount"]), "rebuilt": format_amount(each["rebuilt"])}
            self.stdout.write(
                f"  {each['loan__legacy_code']}: " + _("stated %(stated)s, rebuilt %(rebuilt)s") % figures
            )
        if counts["differing"]:
            self.stdout.write(_("The whole comparison is at %(page)s") % {"page": reverse("imports:balances")})
