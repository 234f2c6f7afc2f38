from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('reports', '0001_initial'),
    ]

    operations = [
        migrations.AlterField(
            model_name='difference',
            name='stage',
            field=models.CharField(max_length=10, verbose_name='check'),
        ),
        migrations.AlterField(
            model_name='verification',
            name='stage',
            field=models.CharField(max_length=10),
        ),
    ]
