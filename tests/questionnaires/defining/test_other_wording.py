"""The wording tools and value sets, for questionnaires that are not Oxford's."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError

from questionnaires.catalogue import SHIPPED
from questionnaires.models.value_set import AddedValueSet, value_set_of
from questionnaires.wording.loading.translator_files import parse_po
from questionnaires.wording.warnings import warnings_for_clinic
from tests.factories import make_clinic, make_episode, make_user
from tests.questionnaires.wording.support import status_of, submit


@pytest.mark.slow
@pytest.mark.parametrize("code", SHIPPED)
def test_every_page_opens(client, admin, code):
    for page in ("", "edit/", "load/", "download/xlsx/", "download/po/", "withdraw/", "publish/"):
        assert client.get(f"/wording/{code}/de/{page}", follow=True).status_code == 200


def test_licensed_text_is_typed_beside_levels(client, admin):
    page = client.get("/wording/koos-ps/de/edit/")
    assert "0 (best)" in page.text and "4 points" not in page.text
    typed = {f"q{n}": f"Frage {n}" for n in range(1, 8)} | {f"q1_{n}": f"S{n}" for n in range(5)}
    submit(page, title="Knie", share_1="on", **typed)
    submit(client.get("/wording/koos-ps/de/publish/"))
    status = status_of("de", "koos-ps")
    assert (status.live.edition.number, status.live.is_sample) == (1, False)
    assert status.content.texts["q7_4"] == "S4"


def test_licensed_text_comes_from_a_file_but_not_from_a_printed_form(client, admin, tmp_path):
    file = parse_po(client.get("/wording/eq5d-3l/nl/download/po/").getvalue().decode())
    for entry in file:
        entry.msgstr = f"Tekst {entry.msgctxt[11:]}x"
    path, options = tmp_path / "file", {"instrument": "eq5d-3l", "language": "nl"}
    path.write_text(str(file))
    call_command("import_wording", path, publish=True, stdout=io.StringIO(), **options)
    assert status_of("nl", "eq5d-3l").live.text.texts["q6_100"] == "Tekst q6_100x"
    path.write_text("1. Lopen\nGoed\nMatig\nSlecht")
    with pytest.raises(CommandError, match="Only an Oxford score"):
        call_command("import_wording", path, **options)


def test_staff_are_told_of_a_scheduled_questionnaire_with_no_wording(client, db):
    clinic = make_clinic()
    schedule = clinic.schedules.create(name="With EQ-5D")
    days = {"opens_day": 150, "send_day": 180, "closes_day": 240}
    schedule.time_points.create(
        code="6m", **days, also={"knee": ["pain", "eq5d-5l"], "hip": ["hoos-ps"]}
    )
    make_episode(clinic=clinic, schedule=schedule)
    assert warnings_for_clinic(clinic)[-1].endswith("is published: EQ-5D-5L (English).")
    client.force_login(make_user(clinic, role="admin"))
    assert "EQ-5D-5L" in client.get(f"/clinics/{clinic.code}/settings/checklist/").text


FIGURES = {
    "code": "XX-2020",
    "eq5d_mobility": "0.069 0.314",
    "eq5d_self_care": "0,104 0,214",
    "eq5d_activity": "0.036, 0.094",
    "eq5d_pain": ".123/.386",
    "eq5d_anxiety": "0.071; 0.236",
    "constant": "0.081",
    "worst_level": "0.269",
}


def test_a_value_set_is_checked_added_and_chosen(client, admin):
    asked = submit(client.get("/value-sets/new/"), **FIGURES)
    assert "33333: -0.594" in asked.text
    assert not AddedValueSet.objects.exists()
    submit(asked)
    clinic = make_clinic()
    client.force_login(make_user(clinic, role="admin"))
    page = submit(client.get(f"/clinics/{clinic.code}/settings/eq-5d/"), **{"eq5d-3l": "xx-2020"})
    assert "In use now: xx-2020" in page.text
    submit(page, **{"eq5d-5l": "nl-2016"})
    clinic.refresh_from_db()
    assert clinic.value_sets == ["xx-2020", "nl-2016"]
    assert value_set_of(clinic, SHIPPED["eq5d-3l"]).index([1, 1, 2, 2, 3]) == 0.255
    with pytest.raises(IntegrityError):
        AddedValueSet.objects.update(constant=0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"code": "uk-1997"}, "is taken"),
        ({"code": "a b"}, "Write the code"),
        ({"eq5d_pain": "0.1"}, "two numbers"),
        ({"eq5d_pain": "123 386"}, "from 0 to 1"),
        ({"constant": "-0.081"}, "no minus sign"),
        ({"eq5d_pain": "0.3 0.1"}, "cannot take off less"),
    ],
)
def test_a_faulty_value_set_is_refused(client, admin, change, message):
    assert message in submit(client.get("/value-sets/new/"), **FIGURES | change).text
