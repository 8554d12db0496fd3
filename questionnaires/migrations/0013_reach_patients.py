from typing import Any

from django.db import migrations, models


def find_countries(apps: Any, schema_editor: Any) -> None:
    """From the time zone. UTC is in no country, so there the language decides."""
    for clinic in apps.get_model("questionnaires", "Clinic").objects.all():
        from babel.core import get_global

        zone = get_global("zone_aliases").get(clinic.time_zone, clinic.time_zone)
        code = get_global("zone_territories").get(zone, "ZZ")
        is_country = code.isalpha() and code != "ZZ"
        clinic.country = code if is_country else {"de": "DE", "nl": "NL"}.get(clinic.language, "GB")
        clinic.save(update_fields=["country"])
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("questionnaires", "0012_confirm_schedules_in_use"),
    ]

    operations = [
        migrations.AddField(
            model_name="clinic",
            name="country",
            field=models.CharField(default="GB", max_length=2, verbose_name="Country"),
        ),
        migrations.AddField(
            model_name="patient",
            name="country",
            field=models.CharField(blank=True, max_length=2, verbose_name="Country"),
        ),
        migrations.AddField(
            model_name="patient",
            name="landline",
            field=models.CharField(blank=True, max_length=32, verbose_name="Landline number"),
        ),
        migrations.AddField(
            model_name="patient",
            name="mobile",
            field=models.CharField(blank=True, max_length=32, verbose_name="Mobile number"),
        ),
        migrations.AddField(
            model_name="patient",
            name="postcode",
            field=models.CharField(blank=True, max_length=12, verbose_name="Postcode"),
        ),
        migrations.AddField(
            model_name="patient",
            name="preferred_channel",
            field=models.CharField(
                blank=True,
                choices=[
                    ("mail", "E-mail"),
                    ("text", "Text message"),
                    ("call", "Telephone call"),
                    ("letter", "Letter"),
                ],
                max_length=10,
                verbose_name="Preferred contact",
            ),
        ),
        migrations.AddField(
            model_name="patient",
            name="relative_name",
            field=models.CharField(blank=True, max_length=100, verbose_name="Relative who helps"),
        ),
        migrations.AddField(
            model_name="patient",
            name="relative_phone",
            field=models.CharField(blank=True, max_length=32, verbose_name="Relative’s number"),
        ),
        migrations.AddField(
            model_name="patient",
            name="street",
            field=models.TextField(blank=True, max_length=200, verbose_name="Street and number"),
        ),
        migrations.AddField(
            model_name="patient",
            name="town",
            field=models.CharField(blank=True, max_length=60, verbose_name="Town"),
        ),
        migrations.RunPython(find_countries, migrations.RunPython.noop),
    ]
