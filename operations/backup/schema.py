"""The tables as some set of migrations leaves them, which may be those of an earlier release."""

from collections.abc import Collection

from django.apps.registry import Apps
from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model


def in_order(executor: MigrationExecutor, keys: Collection[tuple[str, str]]) -> list[Migration]:
    """Those of these migrations that this release has, in the order that they are applied."""
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    return [migration for migration, _backwards in everything if (migration.app_label, migration.name) in keys]


def models_by_table(apps: Apps) -> dict[str, type[Model]]:
    models = apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def columns_of(model: type[Model]) -> list[str]:
    return [str(field.column) for field in model._meta.local_concrete_fields if not field.generated]


def quoted(*names: str) -> str:
    return ", ".join(map(connection.ops.quote_name, names))
