from django.db import connection

from core.models import Counter
from core.storage.planning import planned_once


def take_numbers(series: str, count: int = 1) -> range:
    """The next numbers of a series with no gaps. The series stays locked until the transaction ends."""
    table = Counter._meta.db_table
    with planned_once(), connection.cursor() as cursor:
        cursor.execute(
            f'INSERT INTO {table} (series, "last") VALUES (%s, %s) '
            f'ON CONFLICT (series) DO UPDATE SET "last" = {table}."last" + excluded."last" RETURNING "last"',
            [series, count],
        )
        (last,) = cursor.fetchone()
    return range(last - count + 1, last + 1)
