"""Groups, one row for each member. A group's own details may be in all of its rows or in just one."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import time

from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _, gettext_lazy

from core.models import Branch, Staff
from core.typed.dates import read_time
from core.typed.text import Unreadable, fold
from formulas.limits import MAX_GROUP_MEMBERS
from groups.models import Group, Membership, Office
from groups.services.roster import Details, save_group
from imports.kinds.base import BRANCH, CHUNK, ImportKind, ImportRun, refuse_future, refuse_repeats
from imports.kinds.catalogues import Catalogue
from imports.kinds.holders import HOLDER, find_holders, identity_of, tidy_documents
from imports.kinds.officers import OFFICER, Officers
from imports.reading.columns import Holds, SheetColumn
from imports.reading.sheet import Sheet, SheetRow
from members.models import Member

_ONCE = gettext_lazy("Once for each group is enough.")
COLUMNS = (
    SheetColumn(
        "group",
        gettext_lazy("Group"),
        headings="grupo, nombre grupo, group name, banco comunal, grupo solidario",
        required=True,
        longest=80,
        example="Las Emprendedoras",
        note=gettext_lazy("Its name, in the row of each of its members."),
    ),
    *HOLDER,
    SheetColumn(
        "office",
        gettext_lazy("Office in the group"),
        headings="cargo, rol, role, position",
        example="Presidenta",
        meanings=lambda: [*Office.choices, ("member", gettext_lazy("Member"))],
        in_words=lambda office: Office(office).label,
        note=gettext_lazy("President, treasurer or secretary. Empty for the other members."),
    ),
    SheetColumn(
        "meeting_day",
        gettext_lazy("Meeting day"),
        headings="dia reunion",
        vague="dia, day, dia pago",
        example="Martes",
        note=gettext_lazy("Each group needs it, in one of its rows at least."),
    ),
    SheetColumn("meeting_time", gettext_lazy("Meeting time"), headings="hora reunion, hora, time", example="15:30"),
    SheetColumn(
        "meeting_place",
        gettext_lazy("Meeting place"),
        headings="lugar reunion, lugar, place, direccion reunion",
        example="Local comunal",
        note=gettext_lazy("Without it, the branch."),
    ),
    SheetColumn("formed_on", gettext_lazy("Formed on"), Holds.DATE, "fecha formacion, fecha creacion", note=_ONCE),
    OFFICER,
    replace(BRANCH, note=gettext_lazy("Its name or code. Without it, that of its members.")),
)
_DETAILS = ("meeting_day", "meeting_time", "meeting_place", "formed_on", "officer")
_DAYS = ("lunes monday", "martes tuesday", "miercoles wednesday", "jueves thursday", "viernes friday",
         "sabado saturday", "domingo sunday")  # fmt: skip
_WEEKDAYS = {name[:end]: day for day, names in enumerate(_DAYS) for name in names.split() for end in (3, None)}
_OFFICES = {
    Office.PRESIDENT: "president[ae]?",
    Office.TREASURER: "tesorer[ao]|treasurer",
    Office.SECRETARY: "secretari[ao]|secretary",
}
_NO_OFFICE = re.compile(r"soci[ao]|miembro|integrante|member|ningun[ao]|none")


def _weekday(text: str) -> int | None:
    return _WEEKDAYS.get(fold(text).rstrip("."))


def _read_words(sheet: Sheet, row: SheetRow) -> None:
    if written := fold(row["office"] or ""):
        office = next((each.value for each, names in _OFFICES.items() if re.fullmatch(names, written)), None)
        if not office and not _NO_OFFICE.fullmatch(written):
            sheet.refuse(row, "office", _("Write president, treasurer or secretary, or leave it empty."))
        row.values["office"] = office
    if row["meeting_day"]:
        if (day := _weekday(row["meeting_day"])) is None:
            sheet.refuse(row, "meeting_day", _("Write a day of the week, such as Tuesday."))
        row.values["meeting_day"] = None if day is None else str(WEEKDAYS[day])
    if row["meeting_time"]:
        written, row.values["meeting_time"] = row["meeting_time"], None
        try:
            row.values["meeting_time"] = f"{read_time(written):%H:%M}"
        except Unreadable as unreadable:
            sheet.refuse(row, "meeting_time", str(unreadable), written)


def tidy(sheet: Sheet) -> None:
    if not sheet.has("meeting_day"):
        sheet.refuse_missing_column("meeting_day")
    tidy_documents(sheet)
    refuse_repeats(sheet, "document_number", lambda row: (fold(row["group"] or ""), identity_of(row)))
    for row in sheet.rows:
        _read_words(sheet, row)


def _stated(sheet: Sheet, rows: Sequence[SheetRow], name: str) -> SheetRow:
    """The row that gives one of the group's details, or else its first."""
    first, *others = [row for row in rows if row[name]] or rows[:1]
    for row in others:
        if fold(str(row[name])) != fold(str(first[name])):
            sheet.refuse(row, name, _("Row %(row)s gives this group another.") % {"row": first.number})
    return first


class _Loader:
    def __init__(self, run: ImportRun) -> None:
        self.run, self.sheet = run, run.sheet
        self.existing = {(group.branch_id, group.search_name): group for group in Group.objects.all()}
        self.officers = Officers(Staff.objects.filter(is_active=True))

    def _officer(self, row: SheetRow) -> Staff:
        found = self.officers.named(row["officer"]) if row["officer"] else self.run.staff
        if found is None:
            self.sheet.refuse(row, "officer", _("This names no one person on the staff. Write their username."))
        return found or self.run.staff

    def _mark_known(self, group: Group, rows: Sequence[SheetRow], members: Mapping[int, Member]) -> None:
        """One who has left since counts too: sending a file again must not bring her back."""
        seated = set(Membership.objects.filter(group=group).values_list("member", flat=True))
        for row in rows:
            row.is_known = row.number in members and members[row.number].pk in seated
            if row.number in members and not row.is_known:
                cause = _("Group %(number)s already has this name, without this member. Add members on its page.")
                self.sheet.refuse(row, "group", cause % {"number": group.number})

    def _check_roster(self, rows: Sequence[SheetRow]) -> None:
        if len(rows) > MAX_GROUP_MEMBERS:
            cause = _("A group has at most %(most)s members.") % {"most": MAX_GROUP_MEMBERS}
            self.sheet.refuse(rows[MAX_GROUP_MEMBERS], "group", cause)
        holders: dict[str, int] = {}
        for row in rows:
            refuse_future(self.run, row, "formed_on")
            if row["office"] and (first := holders.setdefault(row["office"], row.number)) != row.number:
                cause = _("It is already in row %(row)s.") % {"row": first}
                self.sheet.refuse(row, "office", cause, Office(row["office"]).label)
        if not any(row["meeting_day"] or "meeting_day" in row.refused for row in rows):
            self.sheet.refuse(rows[0], "meeting_day", _("Give the group's meeting day."))

    def load(self, branch: Branch, rows: Sequence[SheetRow], members: Mapping[int, Member]) -> None:
        if group := self.existing.get((branch.pk, fold(rows[0]["group"]))):
            self._mark_known(group, rows, members)
            return
        self._check_roster(rows)
        day, hour, place, formed, named = (_stated(self.sheet, rows, name) for name in _DETAILS)
        officer = self._officer(named)
        if not place["meeting_place"]:
            self.sheet.remark(_("Groups with no meeting place are taken to meet at the branch."), place.number)
        if self.run.may_write:
            details = Details(
                name=rows[0]["group"],
                branch=branch,
                officer=officer,
                meeting_day=_WEEKDAYS[fold(day["meeting_day"])],
                meeting_time=time.fromisoformat(hour["meeting_time"]) if hour["meeting_time"] else None,
                meeting_place=place["meeting_place"] or branch.name,
            )
            with self.sheet.refusals_of(rows[0], name="group"):
                group = save_group(
                    staff=self.run.staff,
                    on=formed["formed_on"] or self.run.today,
                    details=details,
                    members=[members[row.number] for row in rows],
                    holders={Office(row["office"]): members[row.number] for row in rows if row["office"]},
                )
                self.run.made.records.append(group.pk)


def _by_branch(
    run: ImportRun, branches: Catalogue[Branch], rows: Sequence[SheetRow], members: Mapping[int, Member]
) -> dict[Branch, list[SheetRow]]:
    """Two branches may each have a group of one name, and then every row has to say which it is in."""
    stated = {row.number: branch for row in rows if (branch := branches.find(run.sheet, row, "branch"))}
    own = {members[row.number].branch for row in rows if row.number in members}
    possible, found = set(stated.values()) or own or {run.staff.branch}, defaultdict(list)
    for row in rows:
        if branch := next(iter(possible)) if len(possible) == 1 else stated.get(row.number):
            found[branch].append(row)
        else:
            run.sheet.refuse(row, "branch", _("This group's rows are of several branches. Give this one's."))
    return found


def load(run: ImportRun) -> None:
    loader, branches, by_name = _Loader(run), Catalogue(Branch.objects.filter(is_active=True)), defaultdict(list)
    for row in run.sheet.rows:
        if row["group"]:
            by_name[fold(row["group"])].append(row)
    for some in run.chunks(list(by_name.values()), CHUNK // 20):
        members = find_holders(run.sheet, [row for rows in some for row in rows])
        for namesakes in some:
            for branch, rows in _by_branch(run, branches, namesakes, members).items():
                loader.load(branch, rows, members)


GROUPS = ImportKind(
    name="groups",
    label=gettext_lazy("Groups"),
    summary=gettext_lazy("One row for each member, with her group and her office in it."),
    columns=COLUMNS,
    tidy=tidy,
    load=load,
)
