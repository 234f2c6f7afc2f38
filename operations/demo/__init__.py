"""A made-up institution with some history, to try the product on."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from core.models import Controls
from formulas.dates import ONE_DAY
from operations.demo import collections, deposits, groups, loans, savings, shares, tariffs
from operations.demo.cast import make_cast
from reports.summaries import summarize, trend_days


@transaction.atomic
def load_demo(*, now: datetime, password: str) -> None:
    cast = make_cast(now, password)
    loans.load(cast)
    groups.load(cast)
    savings.load(cast)
    deposits.load(cast)
    shares.load(cast)
    tariffs.load(cast)
    collections.load(cast)
    Controls(pk=1, forbids_own_approval=False).save()  # So that one login can take a loan all the way.
    summarize(trend_days(cast.today - ONE_DAY), timezone.now())
