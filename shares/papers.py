"""The yearly certificate of a member's share capital."""

from datetime import date
from itertools import accumulate
from typing import Any

from formulas.money import add_up
from shares.models import CURRENCY, Movement, ShareAccount
from shares.selectors import standing_movements


def years_of(account: ShareAccount, today: date) -> range:
    """Those that it can be certified for, from the latest."""
    first = standing_movements().filter(account=account).order_by("value_date").first()
    return range((account.left_on or today).year, first.value_date.year - 1, -1) if first else range(0)


def certificate(account: ShareAccount, year: int, today: date) -> dict[str, Any]:
    end = min(date(year, 12, 31), today)
    movements = list(standing_movements().filter(account=account, value_date__lte=end).select_related("receipt"))
    opening = add_up(each.amount for each in movements if each.value_date.year < year)
    own = sorted(
        (each for each in movements if each.value_date.year == year), key=lambda each: (each.value_date, each.pk)
    )
    brought_in = next((each for each in own if each.kind == Movement.Kind.MOVE_IN), None)
    balances = list(accumulate((each.amount for each in own), initial=opening))
    return {
        "account": account,
        "currency": CURRENCY,
        "year": year,
        "end": end,
        "today": today,
        "opening": opening,
        "brought_in": brought_in,
        "rows": list(zip(own, balances[1:], strict=True)),
        "paid_in": add_up(each.amount for each in own if each.amount > 0 and each is not brought_in),
        "returned": add_up(-each.amount for each in own if each.amount < 0),
        "closing": balances[-1],
    }
