"""Groups at each stage: meeting today with one member late, in a second cycle, up to date, and awaiting approval."""

from collections.abc import Sequence
from datetime import date, time, timedelta
from decimal import Decimal

from core.typed.fields import new_key
from groups.booking.save import post_together
from groups.dues import dues_of
from groups.models import Cycle, Group, Office
from groups.pricing import Ask, CycleTerms
from groups.selectors import lock_shares, roster_of
from groups.services.cycles import apply_for_cycle, decide_cycle, stage_cycle
from groups.services.meetings import Paid, Takings, stage_takings
from groups.services.roster import Details, join_group, leave_group, save_group
from ledger.models import Channel
from loans.booking.draft import load_histories
from members.models import Member
from operations.demo.cast import Cast
from products.pricing.taxes import itf_rate_on

SUNDAY = 6


def _group(cast: Cast, name: str, place: str, members: Sequence[Member], on: date) -> Group:
    """It meets on the weekday on which it was formed."""
    officer = cast.officer_of(members[0])
    details = Details(
        name=name,
        branch=officer.branch,
        officer=officer,
        meeting_day=on.weekday(),
        meeting_time=time(cast.random.choice((9, 10, 15, 16))),
        meeting_place=place,
    )
    holders = dict(zip(Office, members, strict=False))
    return save_group(staff=officer, on=on, details=details, members=members, holders=holders)


def _apply(cast: Cast, group: Group, code: str, on: date, installments: int, amount: int | None = None) -> Cycle:
    terms = CycleTerms(product=cast.products[code], currency="PEN", installments=installments, disbursed_on=on)
    asks = [Ask(seat.member, Decimal(amount or cast.random.randrange(600, 2501, 100))) for seat in roster_of(group)]
    return apply_for_cycle(staff=group.officer, key=new_key(), today=on, group=group, terms=terms, asks=asks)


def _run(cast: Cast, cycle: Cycle, *, skips_last: bool = False) -> None:
    """Disburse, and hold each meeting before today. In the second, the first member covers the last one."""
    decide_cycle(staff=cast.supervisor, cycle=cycle, now=cast.now)
    drafts, officer = lock_shares(cycle), cycle.group.officer
    load_histories(drafts)
    start, members = drafts[0].loan.disbursed_on, [draft.loan.member_id for draft in drafts]
    plan, changes = stage_cycle(cycle, drafts, start, None, channel=Channel.TRANSFER)
    post_together(cast.order(officer, start), cycle, drafts, changes)
    days, itf_rate = [row.due_on for row in plan.schedule.rows if row.due_on < cast.today], itf_rate_on(start)
    for number, on in enumerate(days, start=1):
        payments = [Paid(draft.loan.member_id, dues_of(draft, on, itf_rate).due.total) for draft in drafts]
        if number == 2:
            payments[-1] = payments[-1]._replace(covered_by=members[0])
        if skips_last and on == days[-1]:
            del payments[3]
        takings = Takings(on=on, payments=tuple(payments))
        changes, covers = stage_takings(drafts, takings, channel=Channel.TRANSFER, itf_rate=itf_rate)
        post_together(cast.order(officer, on), cycle, drafts, changes, covers)


def _weekday_before(day: date) -> date:
    return day - timedelta(day.weekday() == SUNDAY)


def load(cast: Cast) -> None:
    north = [member for member in cast.women if member.branch_id == cast.north.branch_id]
    central = [member for member in cast.women if member not in north]

    start = _weekday_before(cast.today - timedelta(42))
    group = _group(cast, "Las Emprendedoras", "Local comunal, Calle Imaginaria 450", central[:13], start)
    _run(cast, _apply(cast, group, "grupal", start, 8, amount=1000), skips_last=True)

    first, second = cast.today - timedelta(94), cast.today - timedelta(24)
    group = _group(cast, "Mujeres Unidas", "Casa de la presidenta", central[13:20], first)
    _run(cast, _apply(cast, group, "super-mujer", first, 4))
    leave_group(staff=group.officer, today=second, group=group, member=central[19], reason="Se mudó a otra ciudad.")
    join_group(staff=group.officer, today=second, group=group, member=central[20])
    _run(cast, _apply(cast, group, "super-mujer", second, 8))

    start = _weekday_before(cast.today - timedelta(19))
    group = _group(cast, "Flor del Norte", "Mercado Inventado, puesto 12", north[:6], start)
    _run(cast, _apply(cast, group, "grupal", start, 10))

    group = _group(cast, "Nuevo Amanecer", "Parroquia de Ejemplo", central[21:26], cast.today)
    _apply(cast, group, "super-mujer", cast.today, 8)
