"""Write one row or many, in one statement."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

from core.storage.planning import planned_once


def insert_all(instances: Sequence[models.Model]) -> None:
    if instances:
        with planned_once(len(instances)):
            type(instances[0])._default_manager.bulk_create(instances)


def update_rows(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row is the values of `names`, then the primary key. `bulk_update` is many times slower to build its SQL."""
    connection = connections[DEFAULT_DB_ALIAS]
    by_name = {field.name: field for field in model._meta.concrete_fields}
    fields = [*(by_name[name] for name in names), model._meta.pk]
    *assigned, key = (f'"{field.column}" = %s' for field in fields)
    prepare = [field.get_db_prep_save for field in fields]
    values = [[to_db(value, connection) for to_db, value in zip(prepare, row, strict=True)] for row in rows]
    if values:
        with planned_once(len(values)), connection.cursor() as cursor:
            update = f'UPDATE "{model._meta.db_table}" SET {", ".join(assigned)} WHERE {key}'
            if len(values) == 1:
                cursor.execute(update, values[0])
            else:
                cursor.executemany(update, values)


def update_all(instances: Sequence[models.Model], names: Sequence[str]) -> None:
    if instances:
        rows = ([*(instance.serializable_value(name) for name in names), instance.pk] for instance in instances)
        update_rows(type(instances[0]), names, rows)
