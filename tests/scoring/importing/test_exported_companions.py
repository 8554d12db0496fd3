"""Our export of a form that was answered here imports back as the same form."""

import pytest
from django.core.management import call_command

from questionnaires.models import Response
from tests.factories import make_episode, make_response


@pytest.mark.parametrize("rows", ["responses", "episodes"])
@pytest.mark.parametrize("kind", ["csv", "sav"])
def test_with_its_own_wording_and_two_ticks(clinic, tmp_path, rows, kind):
    form = make_response(make_episode(clinic=clinic), [[9, 10], 0], instrument="pain")
    file, which = tmp_path / f"pain.{kind}", ("--clinic", "north", "--instrument", "pain")
    call_command("export_responses", *which, "--format", kind, "--rows", rows, "--output", file)
    Response.objects.all().delete()
    call_command("import_responses", file, *which)
    again = Response.objects.get()
    assert (again.answers, again.episode) == ([[9, 10], 0], form.episode)
    assert again.wording == (form.wording if rows == "responses" else None)
