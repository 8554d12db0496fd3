import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("questionnaires", "0013_reach_patients"),
    ]

    operations = [
        migrations.CreateModel(
            name="AddedValueSet",
            fields=[
                ("code", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("decrements", models.JSONField()),
                ("constant", models.FloatField(default=0)),
                ("worst_level", models.FloatField(default=0)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="response",
            name="apq_has_eight_items",
        ),
        migrations.AddField(
            model_name="clinic",
            name="value_sets",
            field=models.JSONField(default=list, editable=False),
        ),
        migrations.AddField(
            model_name="instrument",
            name="definition",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="instrument",
            name="frozen_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="invitation",
            name="group",
            field=models.UUIDField(blank=True, db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="invitation",
            name="part_of",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="parts",
                to="questionnaires.invitation",
            ),
        ),
        migrations.AddField(
            model_name="response",
            name="answered_by",
            field=models.CharField(
                blank=True,
                choices=[
                    ("patient", "The patient alone"),
                    ("helped", "The patient, with help"),
                    ("proxy", "Someone for the patient"),
                ],
                default="",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="response",
            name="copy_of",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="copies",
                to="questionnaires.response",
            ),
        ),
        migrations.AddField(
            model_name="response",
            name="link_channel",
            field=models.CharField(
                blank=True,
                choices=[
                    ("staff", "Staff"),
                    ("mail", "Mail"),
                    ("letter", "Letter"),
                    ("tablet", "Tablet"),
                    ("text", "Text"),
                ],
                default="",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="response",
            name="other_answers",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="timepoint",
            name="also",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AlterField(
            model_name="instrument",
            name="code",
            field=models.CharField(max_length=20, primary_key=True, serialize=False),
        ),
        migrations.AlterField(
            model_name="invitation",
            name="status",
            field=models.CharField(
                choices=[
                    ("open", "Waiting for an answer"),
                    ("completed", "Answered"),
                    ("declined", "Declined"),
                    ("revoked", "Revoked"),
                    ("lapsed", "No longer needed"),
                    ("skipped", "Skipped"),
                ],
                default="open",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="link",
            name="channel",
            field=models.CharField(
                choices=[
                    ("staff", "Staff"),
                    ("mail", "Mail"),
                    ("letter", "Letter"),
                    ("tablet", "Tablet"),
                    ("text", "Text"),
                ],
                default="staff",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="response",
            name="source",
            field=models.CharField(
                choices=[
                    ("web", "Online"),
                    ("tablet", "Clinic tablet"),
                    ("paper", "Paper"),
                    ("import", "Imported"),
                    ("telephone", "By telephone"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="review",
            name="reason",
            field=models.CharField(
                choices=[
                    ("worse", "Got worse"),
                    ("not_improved", "Not improved enough"),
                    ("comment", "Left a comment"),
                    ("overdue", "Overdue"),
                    ("unscored", "Could not be scored"),
                    ("misfiled", "Filed under an earlier operation"),
                    ("old_address", "Came through an old address"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="shortcode",
            name="channel",
            field=models.CharField(
                choices=[
                    ("staff", "Staff"),
                    ("mail", "Mail"),
                    ("letter", "Letter"),
                    ("tablet", "Tablet"),
                    ("text", "Text"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="worklistentry",
            name="reason",
            field=models.CharField(
                choices=[
                    ("worse", "Got worse"),
                    ("not_improved", "Not improved enough"),
                    ("comment", "Left a comment"),
                    ("overdue", "Overdue"),
                    ("unscored", "Could not be scored"),
                    ("misfiled", "Filed under an earlier operation"),
                    ("old_address", "Came through an old address"),
                ],
                max_length=20,
            ),
        ),
        migrations.AddIndex(
            model_name="response",
            index=models.Index(
                condition=models.Q(("copy_of__isnull", False)),
                fields=["copy_of"],
                name="copies_by_form",
            ),
        ),
        migrations.AddConstraint(
            model_name="response",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("other_answers__isnull", True),
                    models.Q(
                        ("q1", None),
                        ("q2", None),
                        ("q3", None),
                        ("q4", None),
                        ("q5", None),
                        ("q6", None),
                        ("q7", None),
                        ("q8", None),
                        ("q9", None),
                        ("q10", None),
                        ("q11", None),
                        ("q12", None),
                    ),
                    _connector="OR",
                ),
                name="answers_in_one_place",
            ),
        ),
    ]
