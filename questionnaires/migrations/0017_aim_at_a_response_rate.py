import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("questionnaires", "0016_word_own_messages"),
    ]

    operations = [
        migrations.AddField(
            model_name="clinic",
            name="response_target",
            field=models.PositiveSmallIntegerField(
                default=60,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="Target response rate, in percent",
            ),
        ),
        migrations.AddField(
            model_name="response",
            name="stated_mode",
            field=models.CharField(
                blank=True,
                choices=[
                    ("web", "Online"),
                    ("tablet", "Clinic tablet"),
                    ("paper", "Paper"),
                    ("import", "Imported"),
                    ("telephone", "By telephone"),
                ],
                default="",
                max_length=10,
            ),
        ),
    ]
