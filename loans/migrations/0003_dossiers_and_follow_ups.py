import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.money


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_controls_and_authorizations"),
        ("loans", "0002_moving_in_and_new_terms"),
        ("members", "0002_more_details"),
        ("products", "0002_holidays_that_excuse"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Assessment",
            fields=[
                (
                    "loan",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="assessment",
                        serialize=False,
                        to="loans.loan",
                    ),
                ),
                ("purpose", models.CharField(blank=True, max_length=200, verbose_name="purpose")),
                ("income", core.money.CentsField(null=True, verbose_name="monthly income")),
                ("expenses", core.money.CentsField(null=True, verbose_name="monthly expenses")),
            ],
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("filename", models.CharField(max_length=150)),
                ("content_type", models.CharField(max_length=20)),
                ("content", models.BinaryField()),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Collateral",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("mortgage", "First mortgage"),
                            ("lien", "Registered first lien on a vehicle or goods"),
                            ("jewellery", "Jewellery in the lender's hands"),
                            ("deposit", "Deposit pledged at the lender"),
                            ("other", "Other, not preferred"),
                        ],
                        max_length=10,
                    ),
                ),
                ("description", models.CharField(max_length=200)),
                ("value", core.money.CentsField()),
                ("recorded_on", models.DateField()),
                ("released_on", models.DateField(null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="FollowUp",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100, unique=True)),
                ("day", models.DateField()),
                ("kind", models.CharField(choices=[("call", "Call"), ("visit", "Visit")], max_length=5)),
                ("note", models.CharField(max_length=500)),
                ("promised_on", models.DateField(null=True)),
                ("promised", core.money.CentsField(null=True)),
                ("movements_seen", models.PositiveIntegerField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Guarantor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="loan",
            name="amount_asked",
            field=core.money.CentsField(null=True),
        ),
        migrations.AddField(
            model_name="loan",
            name="handled_by",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="loan",
            name="has_undated_corrections",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="loan",
            name="is_withdrawn",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="movement",
            name="later_choice",
            field=models.CharField(blank=True, max_length=11),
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
        migrations.AlterField(
            model_name="paper",
            name="kind",
            field=models.CharField(
                choices=[
                    ("summary", "Summary sheet"),
                    ("note", "Promissory note"),
                    ("agreement", "Rescheduling agreement"),
                    ("choice", "Record of the client's choice"),
                    ("clearance", "Certificate of no debt"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddIndex(
            model_name="loan",
            index=models.Index(fields=["officer", "status", "next_due_on"], name="loans_loan_officer_2d8ece_idx"),
        ),
        migrations.AddField(
            model_name="attachment",
            name="loan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="attachments", to="loans.loan"
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="staff",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="collateral",
            name="loan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="collateral", to="loans.loan"
            ),
        ),
        migrations.AddField(
            model_name="followup",
            name="loan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="follow_ups", to="loans.loan"
            ),
        ),
        migrations.AddField(
            model_name="followup",
            name="staff",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="guarantor",
            name="loan",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="guarantors", to="loans.loan"
            ),
        ),
        migrations.AddField(
            model_name="guarantor",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="guarantees", to="members.member"
            ),
        ),
        migrations.AddConstraint(
            model_name="guarantor",
            constraint=models.UniqueConstraint(fields=("loan", "member"), name="one_guarantee_each"),
        ),
    ]
