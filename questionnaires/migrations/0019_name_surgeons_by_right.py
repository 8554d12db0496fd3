from typing import Any

from django.db import migrations, models


def give_to_administrators(apps: Any, schema_editor: Any) -> None:
    memberships = apps.get_model("questionnaires", "Membership").objects
    memberships.filter(role="admin").update(sees_surgeons=True)
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("questionnaires", "0018_audit_definitions")]

    operations = [
        migrations.AddField(
            model_name="membership",
            name="sees_surgeons",
            field=models.BooleanField(default=False, verbose_name="Sees surgeons by name"),
        ),
        migrations.RunPython(give_to_administrators, migrations.RunPython.noop),
    ]
