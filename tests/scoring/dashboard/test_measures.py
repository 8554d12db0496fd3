"""The other questionnaires on the patient page, the worklist and the cohort page."""

import re
from datetime import timedelta
from html import unescape

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags

from questionnaires.access.audit import Origin
from questionnaires.catalogue.definitions import as_data
from questionnaires.catalogue.specs import Thresholds
from questionnaires.clinic.episodes import update_episode
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models import Instrument, Response
from questionnaires.models.kept import WorklistEntry
from questionnaires.responses.recording import record_response
from scoring.cohort import cohort_page
from tests.factories import make_episode, make_response
from tests.questionnaires.wording.support import submit
from tests.scoring.rules.test_companions import complaints


@pytest.fixture
def operated(clinic):
    schedule = add_preset_schedules(clinic)
    treated = clinic.today() - timedelta(200)
    return lambda **fields: make_episode(
        clinic=clinic, schedule=schedule, treatment_date=treated, **fields
    )


@pytest.fixture
def read(client, clinician):
    client.force_login(clinician)

    def text(name, *args, **query):
        page = client.get(reverse(name, args=["north", *args], query=query))
        return re.sub(r"\s+", " ", unescape(strip_tags(page.text.replace("<", " <"))))

    return text


@pytest.fixture
def own(db):
    spec = complaints(thresholds=Thresholds(important=10, beyond_error=5))
    return Instrument.objects.create(code="own", definition=as_data(spec), frozen_at=timezone.now())


def answer(episode, instrument, day, answers, **fields):
    return record_response(
        actor=Origin.COMMAND,
        episode=episode,
        instrument=instrument,
        answers=answers,
        source=fields.pop("source", Response.Source.IMPORT),
        completed_on=episode.treatment_date + timedelta(day),
        **fields,
    )


def listed():
    entries = WorklistEntry.objects.exclude(reason="overdue")
    return sorted((entry.reason, entry.response.instrument_id) for entry in entries)


@pytest.mark.parametrize("scale", ["current", "legacy", "percent"])
def test_each_score_keeps_its_own_scale(operated, read, clinician, scale):
    clinician.scale = scale
    clinician.save()
    episode = operated()
    answer(episode, "pain", -10, [5, 9])
    answer(episode, "pain", 190, [1, None])
    answer(episode, "eq5d-3l", -10, [1, 2, 3, 2, 1, 9])
    answer(episode, "eq5d-3l", 190, [1, 1, 1, 1, 1, 99])
    answer(episode, "change", 190, [6, 4])
    answer(episode, "nhs-before", -10, [1, 2, 2, [2, 6], 2, 2])
    page = read("patient_detail", episode.patient_id)
    assert "Pain at rest 0 to 10, lower is better 5 1 6 months −4" in page
    assert "Pain in activity 0 to 10, lower is better 9 No score" in page
    assert "−0.594 to 1, higher is better; value set uk-1997 0.329 1.000 6 months +0.671" in page
    assert "EQ VAS 0–100, higher is better 9 99 6 months +90" in page
    assert "– 6 Much better" in page
    assert "High blood pressure + Diabetes" in page
    assert listed() == []


def test_the_index_follows_the_clinics_value_set(operated, read, clinic):
    clinic.value_sets = ["nl-2006"]
    clinic.save()
    episode = operated()
    answer(episode, "eq5d-3l", -10, [2, 1, 2, 3, 1, None])
    assert "value set nl-2006 0.298" in read("patient_detail", episode.patient_id)


def test_the_mode_and_who_answered_stand_beside_the_score(operated, read):
    episode = operated()
    answer(episode, "oks", 190, [3] * 12, source="telephone", answered_by="proxy")
    assert re.search(
        r"Latest score 36 6 months, [^·]* By telephone · Someone for the patient",
        read("patient_detail", episode.patient_id),
    )


def test_a_rise_where_lower_is_better_is_listed_beside_a_fall_in_the_oxford_score(
    operated, read, own, client
):
    episode = operated()
    for day, total, each in ((-10, 30, 1), (190, 20, 2)):
        make_response(episode, total, episode.treatment_date + timedelta(day))
        form = answer(episode, "own", day, [each] * 16)
    assert listed() == [("worse", "oks"), ("worse", "own")]
    assert "+16 since the baseline (from 16 to 32) Own" in read("worklist")
    url = reverse("worklist_review", args=["north", episode.pk, "worse"], query={"form": form.pk})
    submit(client.get(url))
    assert listed() == [("worse", "oks")]


def test_each_comment_waits_until_it_is_read(operated, read, client):
    episode = operated()
    first = answer(episode, "comment", 185, ["<i>It is swollen</i>"])
    answer(episode, "comment", 190, ["Better today"])
    update_episode(actor=Origin.COMMAND, episode=episode, is_cancelled=True)
    assert "2 Left a comment" in read("worklist")
    assert "<i>It is swollen</i>" in read("worklist")
    url = reverse(
        "worklist_review", args=["north", episode.pk, "comment"], query={"form": first.pk}
    )
    submit(client.get(url))
    assert "It is swollen" not in read("worklist")
    assert "Better today" in read("worklist")
    assert "It is swollen" in read("patient_detail", episode.patient_id)


@pytest.fixture
def cohort(operated):
    """Pain at rest falls by 4, 2 and 6 in three episodes. A fourth has no baseline."""
    for before, after in ((6, 2), (5, 3), (7, 1), (None, 6)):
        episode = operated()
        if before:
            answer(episode, "pain", -10, [before, None])
        answer(episode, "pain", 183, [after, None])
        answer(episode, "recommend", 183, [1 if before else 2])
    # Further from six months, too old to be a baseline, and of another joint.
    answer(episode, "pain", 199, [0, None])
    answer(episode, "pain", -300, [10, None])
    answer(operated(joint="hip"), "pain", 183, [10, None])


def test_the_cohort_gives_means_changes_and_shares(cohort, read):
    page = read("cohort", joint="knee", time_point="6m")
    # The standard deviation is 2, and t is 4.303 for two degrees of freedom.
    assert "0 to 10, lower is better 3.0 n = 4 6.0 → 2.0 n = 3 −4.0 −9.0 to +1.0" in page
    assert re.search(r"Yes 75\s?% \(3/4\) No 25\s?% \(1/4\)", page)
    assert "1.5 n = 4 6.0 → 2.0" in read("cohort", joint="knee", time_point="latest")


def test_a_large_cohort_works_out_only_what_is_asked_for(cohort, read, monkeypatch):
    monkeypatch.setattr(cohort_page, "MOST_SHOWN_AT_ONCE", 3)
    assert "Pain at rest" not in read("cohort", joint="knee", time_point="6m")
    assert "6.0 → 2.0" in read("cohort", joint="knee", time_point="6m", measure="pain")
