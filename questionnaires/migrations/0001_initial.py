import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.comparison
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import questionnaires.languages
import questionnaires.models.correction
import questionnaires.models.instrument


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Clinic",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.SlugField(max_length=40, unique=True, verbose_name="Code")),
                ("name", models.CharField(max_length=120, verbose_name="Name")),
                (
                    "time_zone",
                    models.CharField(
                        default="Europe/London", max_length=64, verbose_name="Time zone"
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=questionnaires.languages.language_choices,
                        default="en",
                        max_length=10,
                        verbose_name="Patients’ usual language",
                    ),
                ),
                (
                    "phone",
                    models.CharField(
                        blank=True, max_length=40, verbose_name="Phone number for patients"
                    ),
                ),
                (
                    "email",
                    models.EmailField(
                        blank=True, max_length=254, verbose_name="E-mail address for patients"
                    ),
                ),
                (
                    "link_days",
                    models.PositiveSmallIntegerField(
                        default=60,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="Days for which a link works",
                    ),
                ),
                (
                    "reminder_days",
                    models.PositiveSmallIntegerField(
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="Days between reminders",
                    ),
                ),
                (
                    "reminder_limit",
                    models.PositiveSmallIntegerField(
                        default=2,
                        validators=[django.core.validators.MaxValueValidator(10)],
                        verbose_name="Most reminders for one form",
                    ),
                ),
                ("is_demo", models.BooleanField(default=False, editable=False)),
            ],
            options={
                "verbose_name": "Clinic",
                "verbose_name_plural": "Clinics",
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "code",
                    models.CharField(
                        choices=questionnaires.models.instrument.instrument_choices,
                        max_length=10,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RateCount",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("count", models.PositiveIntegerField(default=0)),
                ("expires_at", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                (
                    "first_name",
                    models.CharField(blank=True, max_length=150, verbose_name="first name"),
                ),
                (
                    "last_name",
                    models.CharField(blank=True, max_length=150, verbose_name="last name"),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="email address"),
                ),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                (
                    "date_joined",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="date joined"
                    ),
                ),
                ("is_translator", models.BooleanField(default=False, verbose_name="Translator")),
                ("scale", models.CharField(default="current", max_length=10)),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
                (
                    "handed_over_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="questionnaires.clinic",
                    ),
                ),
            ],
            options={
                "verbose_name": "Account",
                "verbose_name_plural": "Accounts",
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="Episode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "joint",
                    models.CharField(
                        choices=[("knee", "Knee"), ("hip", "Hip"), ("shoulder", "Shoulder")],
                        max_length=10,
                        verbose_name="Joint",
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        blank=True,
                        choices=[("left", "Left"), ("right", "Right")],
                        max_length=5,
                        verbose_name="Side",
                    ),
                ),
                (
                    "procedure",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("primary", "Primary replacement"),
                            ("revision", "Revision replacement"),
                            ("other_surgery", "Other operation"),
                            ("non_surgical", "Treatment without surgery"),
                        ],
                        max_length=20,
                        verbose_name="Procedure",
                    ),
                ),
                ("surgeon", models.CharField(blank=True, max_length=100, verbose_name="Surgeon")),
                (
                    "treatment_date",
                    models.DateField(blank=True, null=True, verbose_name="Treatment date"),
                ),
                ("is_cancelled", models.BooleanField(default=False)),
                ("provider", models.CharField(blank=True, max_length=40)),
                ("record_year", models.CharField(blank=True, max_length=10)),
                ("age_band", models.CharField(blank=True, max_length=20)),
                (
                    "clinic",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="episodes",
                        to="questionnaires.clinic",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("title", models.TextField(blank=True)),
                ("title_en", models.TextField(blank=True, null=True)),
                ("title_de", models.TextField(blank=True, null=True)),
                ("title_nl", models.TextField(blank=True, null=True)),
                ("instruction", models.TextField(blank=True)),
                ("instruction_en", models.TextField(blank=True, null=True)),
                ("instruction_de", models.TextField(blank=True, null=True)),
                ("instruction_nl", models.TextField(blank=True, null=True)),
                ("recall_period", models.TextField(blank=True)),
                ("recall_period_en", models.TextField(blank=True, null=True)),
                ("recall_period_de", models.TextField(blank=True, null=True)),
                ("recall_period_nl", models.TextField(blank=True, null=True)),
                ("copyright_line", models.TextField(blank=True)),
                ("copyright_line_en", models.TextField(blank=True, null=True)),
                ("copyright_line_de", models.TextField(blank=True, null=True)),
                ("copyright_line_nl", models.TextField(blank=True, null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="editions",
                        to="questionnaires.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=questionnaires.languages.language_choices, max_length=10
                    ),
                ),
                ("time_point", models.CharField(blank=True, max_length=5)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Waiting for an answer"),
                            ("completed", "Answered"),
                            ("declined", "Declined"),
                            ("revoked", "Revoked"),
                            ("lapsed", "No longer needed"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField()),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
                ("is_scheduled", models.BooleanField(default=False)),
                ("mail_requested_at", models.DateTimeField(blank=True, null=True)),
                ("draft", models.JSONField(blank=True, default=dict)),
                (
                    "episode",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitations",
                        to="questionnaires.episode",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="questionnaires.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveSmallIntegerField()),
                ("text", models.TextField(blank=True)),
                ("text_en", models.TextField(blank=True, null=True)),
                ("text_de", models.TextField(blank=True, null=True)),
                ("text_nl", models.TextField(blank=True, null=True)),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="items",
                        to="questionnaires.edition",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="AnswerOption",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("points", models.PositiveSmallIntegerField()),
                ("text", models.TextField(blank=True)),
                ("text_en", models.TextField(blank=True, null=True)),
                ("text_de", models.TextField(blank=True, null=True)),
                ("text_nl", models.TextField(blank=True, null=True)),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="options",
                        to="questionnaires.item",
                    ),
                ),
            ],
            options={
                "ordering": ["-points"],
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("staff", "Staff"),
                            ("mail", "Mail"),
                            ("letter", "Letter"),
                            ("tablet", "Tablet"),
                        ],
                        default="staff",
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "invitation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="links",
                        to="questionnaires.invitation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("sending", "Sending"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                            ("refused", "Refused"),
                        ],
                        default="sending",
                        max_length=10,
                    ),
                ),
                ("tried_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("attempts", models.PositiveIntegerField(default=1)),
                (
                    "invitation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="mails",
                        to="questionnaires.invitation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("clinician", "Clinician"), ("admin", "Clinic administrator")],
                        default="clinician",
                        max_length=20,
                        verbose_name="Role",
                    ),
                ),
                (
                    "clinic",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to="questionnaires.clinic",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "Role",
                "verbose_name_plural": "Roles",
            },
        ),
        migrations.CreateModel(
            name="Patient",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identifier", models.CharField(max_length=64, verbose_name="Patient ID")),
                (
                    "family_name",
                    models.CharField(blank=True, max_length=100, verbose_name="Family name"),
                ),
                (
                    "given_name",
                    models.CharField(blank=True, max_length=100, verbose_name="Given name"),
                ),
                (
                    "date_of_birth",
                    models.DateField(blank=True, null=True, verbose_name="Date of birth"),
                ),
                (
                    "sex",
                    models.CharField(
                        blank=True,
                        choices=[("female", "Female"), ("male", "Male"), ("other", "Other")],
                        max_length=10,
                        verbose_name="Sex",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=questionnaires.languages.language_choices,
                        default="en",
                        max_length=10,
                        verbose_name="Language",
                    ),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="E-mail address"),
                ),
                (
                    "consent",
                    models.CharField(
                        choices=[
                            ("not_asked", "Not asked yet"),
                            ("given", "Given"),
                            ("withdrawn", "Refused or withdrawn"),
                        ],
                        default="not_asked",
                        max_length=10,
                        verbose_name="Consent",
                    ),
                ),
                (
                    "has_died",
                    models.BooleanField(default=False, verbose_name="The patient has died"),
                ),
                ("is_anonymous", models.BooleanField(default=False, editable=False)),
                ("search_text", models.TextField(editable=False)),
                (
                    "clinic",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="patients",
                        to="questionnaires.clinic",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="episode",
            name="patient",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="episodes",
                to="questionnaires.patient",
            ),
        ),
        migrations.CreateModel(
            name="DemoMail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sent_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("address", models.EmailField(max_length=254)),
                ("subject", models.TextField()),
                ("body", models.TextField()),
                (
                    "patient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="demo_mails",
                        to="questionnaires.patient",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AuditEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("staff", "Staff"),
                            ("patient", "Patient"),
                            ("command", "Command line"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "verb",
                    models.CharField(
                        choices=[
                            ("viewed", "Viewed"),
                            ("created", "Created"),
                            ("changed", "Changed"),
                            ("deleted", "Deleted"),
                            ("cancelled", "Cancelled"),
                            ("sent", "Sent"),
                            ("printed", "Printed"),
                            ("revoked", "Revoked"),
                            ("declined", "Declined"),
                            ("moved", "Moved"),
                            ("voided", "Voided"),
                            ("reviewed", "Reviewed"),
                            ("published", "Published"),
                            ("restored", "Restored"),
                            ("imported", "Imported"),
                            ("exported", "Exported"),
                            ("erased", "Erased"),
                            ("signed_in", "Signed in"),
                            ("locked_out", "Locked out"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "subject",
                    models.CharField(
                        choices=[
                            ("patient", "Patient"),
                            ("patient_list", "Patient list"),
                            ("worklist", "Worklist"),
                            ("episode", "Episode"),
                            ("invitation", "Invitation"),
                            ("letter", "Letter"),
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
                ("details", models.JSONField(default=dict)),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "clinic",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="audit_events",
                        to="questionnaires.clinic",
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="audit_events",
                        to="questionnaires.patient",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Response",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("web", "Online"),
                            ("tablet", "Clinic tablet"),
                            ("paper", "Paper"),
                            ("import", "Imported"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        blank=True, choices=questionnaires.languages.language_choices, max_length=10
                    ),
                ),
                ("completed_on", models.DateField(blank=True, null=True)),
                ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("time_point", models.CharField(blank=True, max_length=5)),
                ("outside_window", models.BooleanField(default=False)),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("q1", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q2", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q3", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q4", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q5", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q6", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q7", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q8", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q9", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q10", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q11", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("q12", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("multiple_ticks", models.JSONField(blank=True, null=True)),
                (
                    "points_sum",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.expressions.CombinedExpression(
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            django.db.models.expressions.CombinedExpression(
                                                django.db.models.expressions.CombinedExpression(
                                                    django.db.models.expressions.CombinedExpression(
                                                        django.db.models.expressions.CombinedExpression(
                                                            django.db.models.expressions.CombinedExpression(
                                                                django.db.models.expressions.CombinedExpression(
                                                                    django.db.models.functions.comparison.Coalesce(
                                                                        "q1", 0
                                                                    ),
                                                                    "+",
                                                                    django.db.models.functions.comparison.Coalesce(
                                                                        "q2", 0
                                                                    ),
                                                                ),
                                                                "+",
                                                                django.db.models.functions.comparison.Coalesce(
                                                                    "q3", 0
                                                                ),
                                                            ),
                                                            "+",
                                                            django.db.models.functions.comparison.Coalesce(
                                                                "q4", 0
                                                            ),
                                                        ),
                                                        "+",
                                                        django.db.models.functions.comparison.Coalesce(
                                                            "q5", 0
                                                        ),
                                                    ),
                                                    "+",
                                                    django.db.models.functions.comparison.Coalesce(
                                                        "q6", 0
                                                    ),
                                                ),
                                                "+",
                                                django.db.models.functions.comparison.Coalesce(
                                                    "q7", 0
                                                ),
                                            ),
                                            "+",
                                            django.db.models.functions.comparison.Coalesce("q8", 0),
                                        ),
                                        "+",
                                        django.db.models.functions.comparison.Coalesce("q9", 0),
                                    ),
                                    "+",
                                    django.db.models.functions.comparison.Coalesce("q10", 0),
                                ),
                                "+",
                                django.db.models.functions.comparison.Coalesce("q11", 0),
                            ),
                            "+",
                            django.db.models.functions.comparison.Coalesce("q12", 0),
                        ),
                        output_field=models.SmallIntegerField(),
                    ),
                ),
                (
                    "items_answered",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.expressions.CombinedExpression(
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.expressions.CombinedExpression(
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            django.db.models.expressions.CombinedExpression(
                                                django.db.models.expressions.CombinedExpression(
                                                    django.db.models.expressions.CombinedExpression(
                                                        django.db.models.expressions.CombinedExpression(
                                                            django.db.models.expressions.CombinedExpression(
                                                                django.db.models.expressions.CombinedExpression(
                                                                    models.Case(
                                                                        models.When(
                                                                            models.Q(("q1", None)),
                                                                            then=0,
                                                                        ),
                                                                        default=1,
                                                                    ),
                                                                    "+",
                                                                    models.Case(
                                                                        models.When(
                                                                            models.Q(("q2", None)),
                                                                            then=0,
                                                                        ),
                                                                        default=1,
                                                                    ),
                                                                ),
                                                                "+",
                                                                models.Case(
                                                                    models.When(
                                                                        models.Q(("q3", None)),
                                                                        then=0,
                                                                    ),
                                                                    default=1,
                                                                ),
                                                            ),
                                                            "+",
                                                            models.Case(
                                                                models.When(
                                                                    models.Q(("q4", None)), then=0
                                                                ),
                                                                default=1,
                                                            ),
                                                        ),
                                                        "+",
                                                        models.Case(
                                                            models.When(
                                                                models.Q(("q5", None)), then=0
                                                            ),
                                                            default=1,
                                                        ),
                                                    ),
                                                    "+",
                                                    models.Case(
                                                        models.When(models.Q(("q6", None)), then=0),
                                                        default=1,
                                                    ),
                                                ),
                                                "+",
                                                models.Case(
                                                    models.When(models.Q(("q7", None)), then=0),
                                                    default=1,
                                                ),
                                            ),
                                            "+",
                                            models.Case(
                                                models.When(models.Q(("q8", None)), then=0),
                                                default=1,
                                            ),
                                        ),
                                        "+",
                                        models.Case(
                                            models.When(models.Q(("q9", None)), then=0), default=1
                                        ),
                                    ),
                                    "+",
                                    models.Case(
                                        models.When(models.Q(("q10", None)), then=0), default=1
                                    ),
                                ),
                                "+",
                                models.Case(
                                    models.When(models.Q(("q11", None)), then=0), default=1
                                ),
                            ),
                            "+",
                            models.Case(models.When(models.Q(("q12", None)), then=0), default=1),
                        ),
                        output_field=models.SmallIntegerField(),
                    ),
                ),
                (
                    "episode",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="responses",
                        to="questionnaires.episode",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="questionnaires.instrument",
                    ),
                ),
                (
                    "invitation",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="questionnaires.invitation",
                    ),
                ),
                (
                    "retest_of",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="retests",
                        to="questionnaires.response",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="invitation",
            name="completes",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="completions",
                to="questionnaires.response",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="retest_of",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="retest_invitations",
                to="questionnaires.response",
            ),
        ),
        migrations.AddField(
            model_name="episode",
            name="baseline",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="questionnaires.response",
            ),
        ),
        migrations.AddField(
            model_name="episode",
            name="latest",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="questionnaires.response",
            ),
        ),
        migrations.CreateModel(
            name="Correction",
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
                            ("answers", "Answers corrected"),
                            ("moved", "Moved"),
                            ("voided", "Voided"),
                            ("completed", "Replaced by the patient’s completed form"),
                        ],
                        max_length=10,
                    ),
                ),
                ("before", models.JSONField(default=dict)),
                ("reason", models.TextField(blank=True)),
                ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "filed_under",
                    models.ForeignKey(
                        null=True,
                        on_delete=questionnaires.models.correction.forget_reason,
                        related_name="+",
                        to="questionnaires.patient",
                    ),
                ),
                (
                    "moved_to",
                    models.ForeignKey(
                        null=True,
                        on_delete=questionnaires.models.correction.forget_reason,
                        related_name="+",
                        to="questionnaires.patient",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="corrections",
                        to="questionnaires.response",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("worse", "Got worse"),
                            ("not_improved", "Not improved enough"),
                            ("overdue", "Overdue"),
                            ("unscored", "Could not be scored"),
                        ],
                        max_length=20,
                    ),
                ),
                ("time_point", models.CharField(blank=True, max_length=5)),
                ("note", models.TextField(blank=True)),
                ("reviewed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "episode",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reviews",
                        to="questionnaires.episode",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="reviews",
                        to="questionnaires.response",
                    ),
                ),
                (
                    "reviewed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="Name")),
                (
                    "is_default",
                    models.BooleanField(default=False, verbose_name="Use for new episodes"),
                ),
                (
                    "clinic",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="schedules",
                        to="questionnaires.clinic",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="episode",
            name="schedule",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="episodes",
                to="questionnaires.schedule",
            ),
        ),
        migrations.CreateModel(
            name="ShortCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("staff", "Staff"),
                            ("mail", "Mail"),
                            ("letter", "Letter"),
                            ("tablet", "Tablet"),
                        ],
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "invitation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="short_codes",
                        to="questionnaires.invitation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TimePoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=5)),
                ("opens_day", models.SmallIntegerField()),
                ("send_day", models.SmallIntegerField()),
                ("closes_day", models.SmallIntegerField()),
                ("joint", models.CharField(blank=True, max_length=10)),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="time_points",
                        to="questionnaires.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["opens_day"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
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
                            ("patients", "Patients and their episodes"),
                            ("responses", "Past responses, or an NHS record file"),
                        ],
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("options", models.JSONField(default=dict)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("content", models.BinaryField()),
                (
                    "clinic",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="uploads",
                        to="questionnaires.clinic",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Wording",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=questionnaires.languages.language_choices, max_length=10
                    ),
                ),
                ("is_sample", models.BooleanField(default=True)),
                ("licence_reference", models.CharField(blank=True, max_length=200)),
                ("order", models.JSONField(help_text="The standard item number at each position.")),
                ("most_symptoms_first", models.BooleanField(default=False)),
                ("published_at", models.DateTimeField(blank=True, null=True)),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="wordings",
                        to="questionnaires.edition",
                    ),
                ),
                (
                    "published_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SourceCheck",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("texts", models.JSONField()),
                (
                    "wording",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="source_check",
                        to="questionnaires.wording",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="response",
            name="wording",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="responses",
                to="questionnaires.wording",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="wording",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="questionnaires.wording",
            ),
        ),
        migrations.CreateModel(
            name="Adaptation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=questionnaires.languages.language_choices, max_length=10
                    ),
                ),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="questionnaires.wording",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AdaptationStep",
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
                            ("forward-1", "Forward translation by a clinician"),
                            ("forward-2", "Forward translation by a lay person"),
                            ("synthesis", "Synthesis"),
                            ("back-1", "First back-translation"),
                            ("back-2", "Second back-translation"),
                            ("consensus", "Consensus"),
                            ("pre-test", "Pre-test"),
                        ],
                        max_length=10,
                    ),
                ),
                ("who", models.CharField(blank=True, max_length=300)),
                ("done_on", models.DateField(blank=True, null=True)),
                ("patients", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("texts", models.JSONField(default=dict)),
                ("report", models.TextField(blank=True)),
                ("is_complete", models.BooleanField(default=False)),
                ("recorded_at", models.DateTimeField(auto_now=True)),
                (
                    "adaptation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="steps",
                        to="questionnaires.adaptation",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("adaptation"), models.F("kind"), name="one_step_of_each_kind"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("is_complete", False),
                            models.Q(
                                ("who", ""),
                                ("done_on", None),
                                ("report", ""),
                                _connector="OR",
                                _negated=True,
                            ),
                            _connector="OR",
                        ),
                        name="complete_step_has_who_when_and_report",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("email"),
                condition=models.Q(("email", ""), _negated=True),
                name="one_account_per_email",
            ),
        ),
        migrations.AddConstraint(
            model_name="edition",
            constraint=models.UniqueConstraint(
                models.F("instrument"), models.F("number"), name="one_edition_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="item",
            constraint=models.UniqueConstraint(
                models.F("edition"), models.F("number"), name="one_item_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="answeroption",
            constraint=models.UniqueConstraint(
                models.F("item"), models.F("points"), name="one_answer_per_points"
            ),
        ),
        migrations.AddConstraint(
            model_name="answeroption",
            constraint=models.CheckConstraint(
                condition=models.Q(("points__lte", 4)), name="answer_points_0_to_4"
            ),
        ),
        migrations.AddConstraint(
            model_name="mail",
            constraint=models.UniqueConstraint(
                models.F("invitation"),
                condition=models.Q(("status", "sent"), _negated=True),
                name="one_unsent_mail_per_invitation",
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(
                models.F("user"), models.F("clinic"), name="one_role_per_clinic"
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.CheckConstraint(
                condition=models.Q(("role__in", ["clinician", "admin"])), name="membership_has_role"
            ),
        ),
        migrations.AddIndex(
            model_name="patient",
            index=models.Index(
                fields=["clinic", "is_anonymous", "search_text"], name="patients_by_name"
            ),
        ),
        migrations.AddIndex(
            model_name="patient",
            index=models.Index(fields=["clinic", "date_of_birth"], name="patients_by_birth"),
        ),
        migrations.AddConstraint(
            model_name="patient",
            constraint=models.UniqueConstraint(
                models.F("clinic"), models.F("identifier"), name="one_patient_per_identifier"
            ),
        ),
        migrations.AddConstraint(
            model_name="patient",
            constraint=models.CheckConstraint(
                condition=models.Q(("identifier", ""), _negated=True), name="patient_has_identifier"
            ),
        ),
        migrations.AddIndex(
            model_name="auditevent",
            index=models.Index(
                condition=models.Q(("user__isnull", False)),
                fields=["user", "clinic", "at", "id"],
                name="audit_trail_by_user",
            ),
        ),
        migrations.AddIndex(
            model_name="auditevent",
            index=models.Index(
                fields=["clinic", "at", "id", "verb", "subject", "origin"], name="audit_trail_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.UniqueConstraint(
                models.F("clinic"), models.F("name"), name="one_schedule_per_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.UniqueConstraint(
                models.F("clinic"),
                condition=models.Q(("is_default", True)),
                name="one_default_schedule",
            ),
        ),
        migrations.AddIndex(
            model_name="episode",
            index=models.Index(fields=["clinic", "treatment_date"], name="episodes_by_date"),
        ),
        migrations.AddIndex(
            model_name="episode",
            index=models.Index(fields=["schedule", "treatment_date"], name="episodes_by_schedule"),
        ),
        migrations.AddIndex(
            model_name="episode",
            index=models.Index(fields=["clinic", "surgeon"], name="episodes_by_surgeon"),
        ),
        migrations.AddIndex(
            model_name="episode",
            index=models.Index(
                fields=["clinic", "latest", "baseline", "patient", "id"], name="episodes_by_form"
            ),
        ),
        migrations.AddConstraint(
            model_name="episode",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("joint__in", ["knee", "hip", "shoulder"]), ("side__in", ["left", "right", ""])
                ),
                name="episode_joint_and_side",
            ),
        ),
        migrations.AddConstraint(
            model_name="episode",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_cancelled", False)),
                fields=("patient", "joint", "side", "treatment_date"),
                name="one_episode_per_site_and_date",
            ),
        ),
        migrations.AddConstraint(
            model_name="shortcode",
            constraint=models.CheckConstraint(
                condition=models.Q(("channel__in", ["letter", "tablet"])),
                name="code_for_letter_or_tablet",
            ),
        ),
        migrations.AddConstraint(
            model_name="timepoint",
            constraint=models.UniqueConstraint(
                models.F("schedule"), models.F("code"), name="one_time_point_per_code"
            ),
        ),
        migrations.AddConstraint(
            model_name="timepoint",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("opens_day__lte", models.F("send_day")),
                    ("send_day__lte", models.F("closes_day")),
                ),
                name="sent_inside_window",
            ),
        ),
        migrations.AddConstraint(
            model_name="wording",
            constraint=models.UniqueConstraint(
                models.F("edition"), models.F("language"), name="one_wording_per_language"
            ),
        ),
        migrations.AddIndex(
            model_name="response",
            index=models.Index(fields=["episode", "time_point"], name="responses_by_time_point"),
        ),
        migrations.AddIndex(
            model_name="response",
            index=models.Index(fields=["id", "points_sum", "items_answered"], name="response_sums"),
        ),
        migrations.AddIndex(
            model_name="response",
            index=models.Index(
                condition=models.Q(("items_answered__lt", 10)),
                fields=["episode"],
                name="responses_with_few_answers",
            ),
        ),
        migrations.AddIndex(
            model_name="response",
            index=models.Index(
                condition=models.Q(("retest_of__isnull", False)),
                fields=["retest_of"],
                name="retests_by_form",
            ),
        ),
        migrations.AddConstraint(
            model_name="response",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("q1__lte", 4),
                    ("q2__lte", 4),
                    ("q3__lte", 4),
                    ("q4__lte", 4),
                    ("q5__lte", 4),
                    ("q6__lte", 4),
                    ("q7__lte", 4),
                    ("q8__lte", 4),
                    ("q9__lte", 4),
                    ("q10__lte", 4),
                    ("q11__lte", 4),
                    ("q12__lte", 4),
                ),
                name="response_points_0_to_4",
            ),
        ),
        migrations.AddConstraint(
            model_name="response",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("instrument", "oks-apq"), _negated=True),
                    models.Q(("q10", None), ("q11", None), ("q12", None), ("q9", None)),
                    _connector="OR",
                ),
                name="apq_has_eight_items",
            ),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("closed_at", None), ("status", "open")),
                    models.Q(
                        models.Q(("status", "open"), _negated=True), ("closed_at__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="closed_invitation_has_time",
            ),
        ),
    ]
