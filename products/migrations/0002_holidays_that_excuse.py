from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("products", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="holiday",
            name="excuses_dues",
            field=models.BooleanField(default=False, verbose_name="excuses that day's instalments"),
        ),
    ]
