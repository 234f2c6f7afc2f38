"""The engine's limits, and the checks on single values that every input shares."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from formulas.errors import Problem, gettext_noop, problem
from formulas.money import CENT, ZERO, cents

MAX_INSTALLMENTS = 600
MAX_YEARS = 40
MAX_AMOUNT = Decimal("100000000.00")
MAX_TEA = Decimal(1000)
MAX_TEM = Decimal(22)  # The last whole one under MAX_TEA.
MAX_PAYMENTS = 5000
MAX_CHARGES = 20
MAX_BANDS = 60
MAX_DEPOSIT_DAYS = 7200
MAX_GROUP_MEMBERS = 200
# All that a loan may cost, and so the largest payment. Its cents fit a 64-bit column.
MAX_TOTAL = Decimal("1000000000000000.00")
EARLIEST_DATE = date(1950, 1, 1)
LATEST_DATE = date(2199, 12, 31)


def check_amount(path: str, value: Decimal, *, least: Decimal = CENT, most: Decimal = MAX_AMOUNT) -> Iterator[Problem]:
    if not value.is_finite():
        yield problem(path, gettext_noop("Enter a number."))
    elif value < least:
        yield problem(path, gettext_noop("The amount must be at least %(least)s."), least=least)
    elif value > most:
        yield problem(path, gettext_noop("The amount cannot be more than %(most)s."), most=most)
    elif value != cents(value):
        yield problem(path, gettext_noop("An amount has at most two decimals."))


def check_rate(path: str, value: Decimal, *, most: Decimal = MAX_TEA) -> Iterator[Problem]:
    if not value.is_finite() or not ZERO <= value <= most:
        yield problem(path, gettext_noop("The rate must be between 0%% and %(most)s%%."), most=most)


def check_count(path: str, value: int, least: int, most: int) -> Iterator[Problem]:
    if not least <= value <= most:
        yield problem(path, gettext_noop("Enter a whole number from %(least)s to %(most)s."), least=least, most=most)


def check_date(path: str, value: date) -> Iterator[Problem]:
    if not EARLIEST_DATE <= value <= LATEST_DATE:
        template = gettext_noop("The date must be between %(first)s and %(last)s.")
        yield problem(path, template, first=EARLIEST_DATE, last=LATEST_DATE)


def check_choice(path: str, value: object, choices: Collection[object]) -> Iterator[Problem]:
    if value not in choices:
        yield problem(path, gettext_noop("Choose one of: %(choices)s."), choices=", ".join(map(str, choices)))
