from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("closing", "0001_initial")]

    operations = [
        migrations.RemoveConstraint("failure", "one_failure_per_record"),
        migrations.RenameField("chunk", "book", "kind"),
        migrations.RenameField("failure", "book", "kind"),
        migrations.AlterField("chunk", "kind", models.CharField(max_length=10)),
        migrations.AlterField("failure", "kind", models.CharField(max_length=10)),
        migrations.AddConstraint(
            "failure", models.UniqueConstraint(fields=("kind", "record_id"), name="one_failure_per_record")
        ),
    ]
