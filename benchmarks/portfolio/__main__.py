"""Fill the empty, migrated database of DATABASE_URL: python -m benchmarks.portfolio SIZE [YYYY-MM-DD]"""

import os
import sys
from datetime import date
from math import ceil
from random import Random

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
os.environ["REDIS_URL"] = ""  # Queued work runs at once.
django.setup()

from django.db import connection, transaction
from django.utils import timezone

from benchmarks.portfolio import accounts, copies, lender, loans, others
from closing.services import last_ended_day
from closing.tasks import close_days
from core.models import Institution
from reports.summaries import summarize

LARGEST_SAMPLE = 1000


def build(size: int, today: date) -> None:
    """So many members, live loans and open accounts, rounded up to whole copies, on the morning of `today`."""
    if connection.vendor != "postgresql" or Institution.objects.exists():
        raise SystemExit("DATABASE_URL must name a PostgreSQL database that is migrated and holds nothing.")
    times = ceil(size / LARGEST_SAMPLE)
    sample = ceil(size / times)
    with transaction.atomic():
        cast = lender.found(today, sample, times)
        loans.lend(cast, Random(2))
        accounts.save(cast, Random(3))
    close_days(through=last_ended_day(today))
    copies.multiply(sample, times)
    others.add(cast, size)
    lender.open_tills()
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    summarize([last_ended_day(today)], timezone.now())


build(int(sys.argv[1]), date.fromisoformat(sys.argv[2]) if sys.argv[2:] else timezone.localdate())
