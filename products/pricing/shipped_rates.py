"""The caps and the ITF rate that a new database starts with. From then on they are the administrator's."""

from datetime import date
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

from products.models import ItfRate, RateCap

# Second-hand figures, to be checked against the central bank's publication: year, month, soles, dollars.
CAPS = [
    (2021, 5, "83.40", None),
    (2021, 11, "83.64", None),
    (2022, 5, "83.70", "67.36"),
    (2022, 11, "87.91", None),
    (2023, 5, "96.32", None),
    (2023, 11, "101.86", "82.94"),
    (2024, 5, "109.83", "87.56"),
    (2024, 11, "112.98", None),
    (2025, 5, "115.14", None),
    (2025, 11, "113.16", "95.40"),
    (2026, 5, "114.13", "99.84"),
    (2026, 11, "114.68", "103.14"),
]


def install(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    if RateCap._meta.db_table not in connections[using].introspection.table_names():
        return
    caps, itf_rates = RateCap.objects.using(using), ItfRate.objects.using(using)
    if not caps.exists() and not itf_rates.exists():
        caps.bulk_create(RateCap(since=date(year, month, 1), soles=pen, dollars=usd) for year, month, pen, usd in CAPS)
        itf_rates.create(since=date(2011, 4, 1), rate="0.005")
