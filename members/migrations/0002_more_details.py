from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="member",
            name="district",
            field=models.CharField(blank=True, max_length=80, verbose_name="district"),
        ),
        migrations.AddField(
            model_name="member",
            name="marital_status",
            field=models.CharField(
                blank=True,
                choices=[
                    ("single", "Single"),
                    ("married", "Married"),
                    ("partnered", "Living with a partner"),
                    ("separated", "Separated"),
                    ("divorced", "Divorced"),
                    ("widowed", "Widowed"),
                ],
                max_length=10,
                verbose_name="marital status",
            ),
        ),
        migrations.AddField(
            model_name="member",
            name="occupation",
            field=models.CharField(blank=True, max_length=80, verbose_name="occupation"),
        ),
        migrations.AddField(
            model_name="member",
            name="phone_digits",
            field=models.CharField(blank=True, db_index=True, editable=False, max_length=40),
        ),
        migrations.AddField(
            model_name="member",
            name="sex",
            field=models.CharField(
                blank=True, choices=[("female", "Female"), ("male", "Male")], max_length=6, verbose_name="sex"
            ),
        ),
    ]
