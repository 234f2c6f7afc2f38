from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0002_checks_by_name"),
    ]

    operations = [
        migrations.AddField(
            model_name="arrearsrule",
            name="on_time_days",
            field=models.PositiveSmallIntegerField(
                default=0, verbose_name="after a refinancing, on time means up to day"
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="refinanced",
            field=models.BooleanField(default=False),
        ),
    ]
