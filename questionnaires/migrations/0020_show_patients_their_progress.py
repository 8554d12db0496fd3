import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("questionnaires", "0019_name_surgeons_by_right"),
    ]

    operations = [
        migrations.AddField(
            model_name="clinic",
            name="shows_progress",
            field=models.BooleanField(
                default=False, verbose_name="Patients may see their own progress"
            ),
        ),
        migrations.AlterField(
            model_name="auditevent",
            name="subject",
            field=models.CharField(
                choices=[
                    ("patient", "Patient"),
                    ("patient_list", "Patient list"),
                    ("worklist", "Worklist"),
                    ("episode", "Episode"),
                    ("invitation", "Invitation"),
                    ("letter", "Letter"),
                    ("call", "Telephone call"),
                    ("response", "Response"),
                    ("progress", "Progress page"),
                    ("report", "Report"),
                    ("schedule", "Schedule"),
                    ("clinic", "Clinic"),
                    ("staff", "Staff"),
                    ("wording", "Wording"),
                    ("definition", "Questionnaire"),
                    ("value_set", "Value set"),
                    ("site", "Site"),
                    ("account", "Own account"),
                    ("audit_trail", "Audit trail"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="ProgressLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField()),
                ("wrong_dates", models.PositiveSmallIntegerField(default=0)),
                (
                    "episode",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="progress_links",
                        to="questionnaires.episode",
                    ),
                ),
            ],
        ),
    ]
