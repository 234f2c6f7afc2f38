"""Groups, paid-off loans and term deposits, with the PDFs that they store. They are posted once, and not copied."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import time_machine

from benchmarks.portfolio.lender import Cast
from benchmarks.portfolio.names import LARGE_GROUP, LARGE_GROUP_ROWS
from tests.deposits.builders import make_deposit
from tests.groups.builders import approved_cycle, live_cycle, make_group
from tests.loans.builders import make_loan, pay

LIVE_GROUPS, GROUP_SIZE = 2, 5
PAID_OFF = 5
LOANS_FOR_EACH_DEPOSIT = 100


def add(cast: Cast, size: int) -> None:
    staff, products, yesterday = cast.supervisor, cast.products, cast.today - timedelta(1)
    with time_machine.travel(_noon(yesterday)):
        terms = {"product": products["grupal"], "disbursed_on": yesterday}
        approved_cycle(staff, make_group(staff, LARGE_GROUP), installments=LARGE_GROUP_ROWS, **terms)
        for _group in range(LIVE_GROUPS):
            live_cycle(staff, make_group(staff, GROUP_SIZE), **terms)
        for _loan in range(PAID_OFF):
            pay(staff, make_loan(staff, products["emprendedor"], disbursed_on=yesterday - timedelta(20)), yesterday)
        for serial in range(size // LOANS_FOR_EACH_DEPOSIT):
            member = cast.members[serial % len(cast.members)]
            make_deposit(
                staff, days=30 + serial % 330, member=member, product=products["plazo-fijo"], at_maturity="capitalise"
            )


def _noon(day: date) -> datetime:
    return datetime.combine(day, time(12), ZoneInfo("America/Lima"))
