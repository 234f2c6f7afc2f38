"""A made-up institution with some history, to try the product on."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from formulas.dates import ONE_DAY
from operations.demo import groups, loans, savings, tariffs
from operations.demo.cast import make_cast
from reports.summaries import summarize, trend_days


@transaction.atomic
def load_demo(*, now: datetime, password: str) -> None:
    cast = make_cast(now, password)
    loans.load(cast)
    groups.load(cast)
    savings.load(cast)
    tariffs.load(cast)
    summarize(trend_days(cast.today - ONE_DAY), timezone.now())
