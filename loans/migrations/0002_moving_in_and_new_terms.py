import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("loans", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="loan",
            name="moved_in_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="loan",
            name="refinanced_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="loan",
            name="refinancing_reason",
            field=models.CharField(blank=True, max_length=300),
        ),
        migrations.AddField(
            model_name="loan",
            name="rescheduled_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="movement",
            name="details",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="movement",
            name="in_difficulty",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="movement",
            name="effect",
            field=models.CharField(
                choices=[
                    ("disbursement", "Disbursement"),
                    ("payment", "Loan payment"),
                    ("prepayment", "Prepayment"),
                    ("payoff", "Payoff"),
                    ("waiver", "Waiver"),
                    ("write_off", "Write-off"),
                    ("recovery", "Recovery"),
                    ("refund", "Refund"),
                    ("move_in", "Balance brought in"),
                    ("reschedule", "Rescheduling"),
                    ("refinancing", "Refinancing"),
                    ("restatement", "Restated balance"),
                    ("deposit", "Deposit"),
                    ("withdrawal", "Withdrawal"),
                    ("account_closure", "Account closure"),
                    ("from_vault", "Cash from the vault"),
                    ("to_vault", "Cash to the vault"),
                    ("reversal", "Reversal"),
                ],
                max_length=20,
                verbose_name="operation",
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="kind",
            field=models.CharField(
                choices=[
                    ("disbursement", "Disbursement"),
                    ("payment", "Loan payment"),
                    ("waiver", "Waiver"),
                    ("write_off", "Write-off"),
                    ("recovery", "Recovery"),
                    ("refund", "Refund"),
                    ("move_in", "Balance brought in"),
                    ("reschedule", "Rescheduling"),
                    ("restatement", "Restated balance"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="paper",
            name="kind",
            field=models.CharField(
                choices=[
                    ("summary", "Summary sheet"),
                    ("agreement", "Rescheduling agreement"),
                    ("choice", "Record of the client's choice"),
                    ("clearance", "Certificate of no debt"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="scheduleversion",
            name="cause",
            field=models.CharField(
                choices=[
                    ("signed", "As signed"),
                    ("prepayment", "After a prepayment"),
                    ("payoff", "After the payoff"),
                    ("correction", "After a correction"),
                    ("move_in", "As brought in"),
                    ("reschedule", "As rescheduled"),
                    ("refinancing", "As refinanced"),
                    ("restatement", "As restated"),
                ],
                max_length=12,
            ),
        ),
        migrations.CreateModel(
            name="Renewal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "earlier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="renewed_by", to="loans.loan"
                    ),
                ),
                (
                    "loan",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="renewals",
                        to="loans.loan",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("loan", "earlier"), name="one_renewal_of_each")],
            },
        ),
    ]
