from django.urls import reverse

from questionnaires.models import AuditEvent
from questionnaires.wording.published import live_wordings
from tests.factories import make_episode, make_patient
from tests.questionnaires.wording.support import publish


def test_a_patients_sheet_is_in_their_language_and_its_order(staff, clinic):
    patient = make_patient(clinic, language="nl", family_name="Jansen")
    episode = make_episode(patient, joint="shoulder", side="right")
    page = staff.get(reverse("paper_form", args=["north", episode.pk]))
    numbers = [question.number for each in page.context["sheet"].pages for _, question in each]
    assert numbers == [1, 8, 11, 12, 2, 3, 4, 5, 6, 7, 9, 10]
    for on_both_pages in ("Rechterschouder", "OSS, Nederlands, editie 1", "Voorbeeldtekst, niet"):
        assert page.text.count(on_both_pages) == 2
    assert AuditEvent.objects.filter(verb="viewed", patient=patient).exists()


def test_a_blank_sheet_of_licensed_wording_has_its_copyright_and_both_sides(staff):
    wording = publish(
        "en", "ohs", is_sample=False, licence_reference="L-1", copyright_line="© Owner & heirs"
    )
    page = staff.get(reverse("paper_blank", args=["north"]), {"sheet": wording.pk}).text
    assert page.count("© Owner &amp; heirs") == 2
    assert "Left hip" in page and "Right hip" in page
    assert "Sample wording" not in page


def test_a_superseded_or_unknown_sheet_is_not_printed(staff):
    old = live_wordings("oks")["en"]
    publish("en", "oks", q1="New?")
    for sheet in (old.pk, "9" * 30, "x", "\0"):
        page = staff.get(reverse("paper_blank", args=["north"]), {"sheet": sheet})
        assert "Choose a sheet" in page.text
        assert page.context["sheet"] is None
