"""The journal never changes, so earlier corrections stay on the dates they were booked with."""

from typing import Any

from django.db import migrations


def mark_corrected_loans(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    movements = apps.get_model("loans", "Movement").objects.using(alias)
    corrected = movements.exclude(corrected_by=None, reversed_by=None).values("loan")
    apps.get_model("loans", "Loan").objects.using(alias).filter(pk__in=corrected).update(has_undated_corrections=True)


class Migration(migrations.Migration):
    dependencies = [("loans", "0003_dossiers_and_follow_ups")]
    operations = [migrations.RunPython(mark_corrected_loans, migrations.RunPython.noop)]
