import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("questionnaires", "0015_climb_the_ladder"),
    ]

    operations = [
        migrations.CreateModel(
            name="Letterhead",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("logo", models.BinaryField(default=b"")),
                (
                    "return_line",
                    models.CharField(blank=True, max_length=110, verbose_name="Return address"),
                ),
                (
                    "window",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("din", "DIN 5008, form B: the address begins 63 mm from the top"),
                            ("british", "British: the address begins 45 mm from the top"),
                        ],
                        max_length=10,
                        verbose_name="Envelope window",
                    ),
                ),
                (
                    "clinic",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, to="questionnaires.clinic"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OwnText",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("mail", "E-mail"),
                            ("mail-reminder", "Reminder by e-mail"),
                            ("text", "Text message"),
                            ("text-reminder", "Reminder by text message"),
                            ("letter", "Letter"),
                            ("letter-reminder", "Reminder by letter"),
                        ],
                        max_length=20,
                    ),
                ),
                ("language", models.CharField(max_length=10)),
                ("subject", models.TextField(blank=True)),
                ("body", models.TextField()),
                (
                    "clinic",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="own_texts",
                        to="questionnaires.clinic",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("clinic"),
                        models.F("kind"),
                        models.F("language"),
                        name="one_own_text_per_language",
                    )
                ],
            },
        ),
    ]
