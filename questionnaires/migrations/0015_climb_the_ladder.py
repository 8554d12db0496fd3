import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("questionnaires", "0014_define_questionnaires_as_data"),
    ]

    operations = [
        migrations.CreateModel(
            name="BadNumber",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=32)),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("wrong_number", "Wrong number"),
                            ("bad_number", "Not a valid number"),
                            ("not_mobile", "Not a mobile number"),
                            ("opted_out", "Opted out of texts"),
                        ],
                        max_length=15,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Call",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("no_answer", "No answer"),
                            ("call_back", "Call back"),
                            ("wrong_number", "Wrong number"),
                            ("declined", "Declined"),
                        ],
                        max_length=15,
                    ),
                ),
                ("number", models.CharField(blank=True, max_length=32)),
                ("call_back_on", models.DateField(blank=True, null=True)),
            ],
            options={
                "ordering": ["at", "pk"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="mail",
            name="one_unsent_mail_per_invitation",
        ),
        migrations.AddField(
            model_name="clinic",
            name="last_step",
            field=models.CharField(
                choices=[
                    ("call", "The call list, then a letter"),
                    ("letter", "A letter, then the call list"),
                    ("letter_only", "A letter only"),
                ],
                default="call",
                max_length=15,
                verbose_name="After the messages",
            ),
        ),
        # A clinic that exists goes on reminding by e-mail.
        migrations.AddField(
            model_name="clinic",
            name="message_order",
            field=models.CharField(default="mail", max_length=15),
        ),
        migrations.AlterField(
            model_name="clinic",
            name="message_order",
            field=models.CharField(
                choices=[
                    ("mail_then_text", "E-mail first, then reminders by text"),
                    ("in_turn", "E-mail and text in turn"),
                    ("mail", "E-mail, and texts only for those whom e-mail cannot reach"),
                    ("text", "Texts, and e-mail only for those whom texts cannot reach"),
                    ("no_texts", "E-mail only"),
                ],
                default="mail_then_text",
                max_length=15,
                verbose_name="Messages",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="requested_channel",
            field=models.CharField(blank=True, default="mail", max_length=10),
        ),
        migrations.AddField(
            model_name="invitation",
            name="was_used_by_text",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="mail",
            name="channel",
            field=models.CharField(default="mail", max_length=10),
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
                    ("report", "Report"),
                    ("schedule", "Schedule"),
                    ("clinic", "Clinic"),
                    ("staff", "Staff"),
                    ("wording", "Wording"),
                    ("site", "Site"),
                    ("account", "Own account"),
                    ("audit_trail", "Audit trail"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="lastevent",
            name="kind",
            field=models.CharField(
                choices=[
                    ("run", "Run"),
                    ("send", "Send"),
                    ("failure", "Failure"),
                    ("text_send", "Text Send"),
                    ("text_failure", "Text Failure"),
                    ("text_pause", "Text Pause"),
                    ("test_mail", "Test Mail"),
                    ("backup", "Backup"),
                ],
                max_length=20,
                primary_key=True,
                serialize=False,
            ),
        ),
        migrations.AddIndex(
            model_name="patient",
            index=models.Index(fields=["clinic", "mobile"], name="patients_by_mobile"),
        ),
        migrations.AddConstraint(
            model_name="mail",
            constraint=models.UniqueConstraint(
                models.F("invitation"),
                models.F("channel"),
                condition=models.Q(("status", "sent"), _negated=True),
                name="one_unsent_per_channel",
            ),
        ),
        migrations.AddField(
            model_name="badnumber",
            name="patient",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="bad_numbers",
                to="questionnaires.patient",
            ),
        ),
        migrations.AddField(
            model_name="call",
            name="by",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="call",
            name="patient",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="calls",
                to="questionnaires.patient",
            ),
        ),
        migrations.AddConstraint(
            model_name="badnumber",
            constraint=models.UniqueConstraint(
                fields=("patient", "number"), name="one_mark_per_number"
            ),
        ),
    ]
