from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="receipt",
            name="kind",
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
    ]
