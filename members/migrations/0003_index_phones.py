"""Make the phones that are already there findable."""

from typing import Any

from django.db import migrations

from members.phones import digits_of


def index_phones(apps: Any, schema_editor: Any) -> None:
    members = apps.get_model("members", "Member").objects.using(schema_editor.connection.alias)
    found = [
        members.model(pk=pk, phone_digits=digits_of(phone))
        for pk, phone in members.exclude(phone="").values_list("pk", "phone")
    ]
    members.bulk_update(found, ["phone_digits"], batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("members", "0002_more_details")]
    operations = [migrations.RunPython(index_phones, migrations.RunPython.noop)]
