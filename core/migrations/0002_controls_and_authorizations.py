from decimal import Decimal

import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.money


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="staff",
            name="approves_up_to_pen",
            field=core.money.CentsField(blank=True, null=True, verbose_name="approves up to, in soles"),
        ),
        migrations.AddField(
            model_name="staff",
            name="approves_up_to_usd",
            field=core.money.CentsField(blank=True, null=True, verbose_name="approves up to, in dollars"),
        ),
        migrations.AddField(
            model_name="staff",
            name="is_officer",
            field=models.BooleanField(default=False, verbose_name="Credit officer"),
        ),
        migrations.CreateModel(
            name="Controls",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "forbids_own_approval",
                    models.BooleanField(default=True, verbose_name="nobody approves their own application"),
                ),
                (
                    "leeway_days",
                    models.PositiveSmallIntegerField(
                        default=7, null=True, verbose_name="days that a disbursement may shift"
                    ),
                ),
                (
                    "guards_identity",
                    models.BooleanField(default=True, verbose_name="a supervisor changes a name or a document"),
                ),
                (
                    "guards_imports",
                    models.BooleanField(
                        default=True, verbose_name="a supervisor confirms files of savings and payments"
                    ),
                ),
                ("counts_blind", models.BooleanField(default=True, verbose_name="tills are counted blind")),
                (
                    "count_tolerance",
                    core.money.CentsField(
                        default=Decimal("1"), null=True, verbose_name="difference that needs no supervisor"
                    ),
                ),
                ("guards_vault", models.BooleanField(default=True, verbose_name="a vault gives only what it holds")),
                (
                    "withdrawal_limit_pen",
                    core.money.CentsField(
                        default=Decimal("10000"), null=True, verbose_name="a teller's limit in soles"
                    ),
                ),
                (
                    "withdrawal_limit_usd",
                    core.money.CentsField(
                        default=Decimal("3000"), null=True, verbose_name="a teller's limit in dollars"
                    ),
                ),
                (
                    "large_cash_pen",
                    core.money.CentsField(
                        default=Decimal("18000"), null=True, verbose_name="large cash operation, in soles"
                    ),
                ),
                (
                    "large_cash_usd",
                    core.money.CentsField(
                        default=Decimal("5000"), null=True, verbose_name="large cash operation, in dollars"
                    ),
                ),
                ("note_wording", models.TextField(blank=True, verbose_name="wording of the promissory note")),
                ("is_reviewed", models.BooleanField(default=True)),
            ],
            options={
                "verbose_name": "controls",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_set_of_controls")],
            },
        ),
        migrations.CreateModel(
            name="Authorization",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("withdrawal", "Withdrawal above the limit"),
                            ("reversal", "Reversal"),
                            ("past_date", "Past date"),
                            ("identity", "Change of identity"),
                            ("count", "Count that differs"),
                            ("hand_in", "Cash handed in to the vault"),
                            ("paying_out", "Expense or refund"),
                        ],
                        max_length=12,
                        verbose_name="operation",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("granted", "Granted"),
                            ("done", "Done"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("day", models.DateField()),
                ("asked_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("subject", models.CharField(max_length=250)),
                ("subject_url", models.CharField(max_length=200)),
                ("details", models.JSONField()),
                ("fingerprint", models.CharField(max_length=64)),
                ("address", models.CharField(blank=True, max_length=400)),
                ("sent", models.JSONField(default=list)),
                ("action", models.CharField(blank=True, max_length=100)),
                ("arguments", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("answer", models.CharField(blank=True, max_length=300)),
                (
                    "branch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.branch",
                        verbose_name="branch",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "staff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="asked by",
                    ),
                ),
            ],
            options={
                "verbose_name": "authorization",
                "indexes": [models.Index(fields=["status", "branch"], name="core_author_status_e6f3b7_idx")],
            },
        ),
    ]
