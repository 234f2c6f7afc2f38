from decimal import Decimal

from django.db import migrations, models

import core.money


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0003_refinanced_loans"),
    ]

    operations = [
        migrations.AddField(
            model_name="arrearsrule",
            name="deposit_rate",
            field=models.DecimalField(
                decimal_places=4, default=Decimal("1"), max_digits=7, verbose_name="pledged deposit: provision"
            ),
        ),
        migrations.AddField(
            model_name="arrearsrule",
            name="preferred_share",
            field=models.DecimalField(
                decimal_places=4,
                default=Decimal("50"),
                max_digits=7,
                verbose_name="preferred collateral: share of the provision",
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="covered",
            field=core.money.CentsField(default=Decimal("0.00")),
        ),
    ]
