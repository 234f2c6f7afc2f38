import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import core.money


class Migration(migrations.Migration):
    dependencies = [
        ("contenttypes", "0002_remove_content_type_name"),
        ("core", "0003_controls_off_after_an_upgrade"),
        ("ledger", "0002_kinds_of_new_terms"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="LargeCash",
            fields=[
                (
                    "receipt",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="large_cash",
                        serialize=False,
                        to="ledger.receipt",
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source or use of the funds")),
                ("bearer", models.CharField(blank=True, max_length=200, verbose_name="brought or taken by")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="VaultCount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("counted_at", models.DateTimeField()),
                ("currency", models.CharField(choices=[("PEN", "Soles"), ("USD", "Dollars")], max_length=3)),
                ("expected", core.money.CentsField()),
                ("counted", core.money.CentsField()),
                ("is_first", models.BooleanField()),
                ("reason", models.CharField(blank=True, max_length=300)),
                ("pieces", models.JSONField(default=dict)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="tillcount",
            name="pieces",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="tillcount",
            name="signed_off_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AlterField(
            model_name="journalline",
            name="account",
            field=models.CharField(
                choices=[
                    ("cash", "Cash in tills"),
                    ("vault", "Vault"),
                    ("bank", "Banks"),
                    ("loans", "Loan portfolio"),
                    ("savings", "Members' savings"),
                    ("owed_to_clients", "Owed to clients"),
                    ("charges", "Insurance and fees collected"),
                    ("itf", "ITF withheld"),
                    ("opening", "Opening balances"),
                    ("interest", "Interest income"),
                    ("overdue_interest", "Overdue interest income"),
                    ("moratory", "Moratory interest income"),
                    ("recoveries", "Recoveries of written-off loans"),
                    ("savings_interest", "Interest on savings"),
                    ("write_offs", "Loans written off"),
                    ("rounding", "Cash rounding"),
                    ("cash_differences", "Cash count differences"),
                    ("sundry_income", "Sundry income"),
                    ("sundry_expenses", "Sundry expenses"),
                ],
                max_length=20,
                verbose_name="ledger account",
            ),
        ),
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
                    ("from_bank", "Cash from the bank"),
                    ("to_bank", "Cash to the bank"),
                    ("income", "Sundry income"),
                    ("expense", "Sundry expense"),
                    ("reversal", "Reversal"),
                ],
                max_length=20,
                verbose_name="operation",
            ),
        ),
        migrations.AddIndex(
            model_name="journalline",
            index=models.Index(condition=models.Q(("account", "vault")), fields=["entry"], name="lines_of_vaults"),
        ),
        migrations.AddIndex(
            model_name="receipt",
            index=models.Index(
                condition=models.Q(("channel", "cash")), fields=["holder_document", "booked_on"], name="cash_by_holder"
            ),
        ),
        migrations.AddIndex(
            model_name="receipt",
            index=models.Index(fields=["reference"], name="receipts_by_reference"),
        ),
        migrations.AddField(
            model_name="vaultcount",
            name="branch",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.branch"),
        ),
        migrations.AddField(
            model_name="vaultcount",
            name="staff",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
    ]
