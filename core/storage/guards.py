"""Database triggers that refuse to edit or delete what has been posted."""

from dataclasses import dataclass
from typing import Any, ClassVar

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, models, transaction

PREFIX = "cuadra_guard_"


@dataclass(frozen=True)
class Guard:
    """Refuse `event` on a table when `condition`, SQL that both databases understand, holds."""

    name: str
    event: str
    message: str
    condition: str = "TRUE"


class Posted(models.Model):
    """A record that is never deleted, and never edited outside its `derived_fields`."""

    derived_fields: ClassVar[tuple[str, ...]] = ()
    extra_guards: ClassVar[tuple[Guard, ...]] = ()

    class Meta:
        abstract = True

    @classmethod
    def guards(cls) -> list[Guard]:
        frozen = ", ".join(
            f'"{field.column}"' for field in cls._meta.concrete_fields if field.name not in cls.derived_fields
        )
        return [
            Guard("edit", f"UPDATE OF {frozen}", "a posted record cannot be edited"),
            Guard("delete", "DELETE", "a posted record cannot be deleted"),
            *cls.extra_guards,
        ]


# PostgreSQL empties a table without firing its row triggers. SQLite has no such statement.
_TRUNCATE = Guard("truncate", "TRUNCATE", "posted records cannot be erased")


def _name(table: str, guard: Guard) -> str:
    return f"{PREFIX}{table}_{guard.name}"


def guarded_tables(using: str = DEFAULT_DB_ALIAS) -> dict[str, list[Guard]]:
    extra = [] if connections[using].vendor == "sqlite" else [_TRUNCATE]
    posted = (model for model in apps.get_models() if issubclass(model, Posted))
    return {model._meta.db_table: [*model.guards(), *extra] for model in posted}


def _statements(vendor: str, table: str, guard: Guard) -> list[str]:
    name, each = _name(table, guard), "STATEMENT" if guard is _TRUNCATE else "ROW"
    trigger = f'CREATE TRIGGER {name} BEFORE {guard.event} ON "{table}" FOR EACH {each}'
    if vendor == "sqlite":
        return [f"{trigger} WHEN {guard.condition} BEGIN SELECT RAISE(ABORT, '{guard.message}'); END"]
    return [
        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"IF {guard.condition} THEN RAISE integrity_constraint_violation USING MESSAGE = '{guard.message}'; END IF; "
        "RETURN COALESCE(NEW, OLD); END $$",
        f"{trigger} EXECUTE FUNCTION {name}()",
    ]


def remove(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    connection = connections[using]
    if connection.vendor == "sqlite":
        listing, drop = "SELECT name FROM sqlite_master WHERE type = 'trigger'", "DROP TRIGGER {}"
    else:
        listing = "SELECT proname FROM pg_proc WHERE pronamespace = current_schema()::regnamespace"
        drop = "DROP FUNCTION {} CASCADE"
    with connection.cursor() as cursor:
        cursor.execute(listing)
        for (name,) in cursor.fetchall():
            if name.startswith(PREFIX):
                cursor.execute(drop.format(name))


def install(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    connection = connections[using]
    with transaction.atomic(using), connection.cursor() as cursor:
        remove(using)
        tables = set(connection.introspection.table_names())
        for table, guards in guarded_tables(using).items():
            for guard in guards if table in tables else ():
                for statement in _statements(connection.vendor, table, guard):
                    cursor.execute(statement)


def missing() -> dict[str, list[str]]:
    """By table, the triggers that were dropped or disabled."""
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor == "sqlite":
        listing = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    else:
        listing = "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
    with connection.cursor() as cursor:
        cursor.execute(listing)
        present = {name for (name,) in cursor.fetchall()}
    longest = connection.ops.max_name_length()  # PostgreSQL cuts a longer name.
    return {
        table: absent
        for table, guards in guarded_tables().items()
        if (absent := [guard.name for guard in guards if _name(table, guard)[:longest] not in present])
    }
