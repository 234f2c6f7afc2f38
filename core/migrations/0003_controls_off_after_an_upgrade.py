"""An institution that already exists keeps working as it did."""

from typing import Any

from django.db import migrations


def turn_controls_off(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    if apps.get_model("core", "Institution").objects.using(alias).exists():
        switches = ("forbids_own_approval", "guards_identity", "guards_imports", "counts_blind", "guards_vault")
        limits = ("withdrawal_limit_pen", "withdrawal_limit_usd", "large_cash_pen", "large_cash_usd")
        off = dict.fromkeys((*switches, "is_reviewed"), False) | dict.fromkeys(
            (*limits, "leeway_days", "count_tolerance")
        )
        apps.get_model("core", "Controls").objects.using(alias).create(pk=1, **off)


class Migration(migrations.Migration):
    dependencies = [("core", "0002_controls_and_authorizations")]
    operations = [migrations.RunPython(turn_controls_off, migrations.RunPython.noop)]
