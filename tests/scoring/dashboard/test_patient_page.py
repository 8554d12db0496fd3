from datetime import date, timedelta
from xml.etree import ElementTree

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from questionnaires.followup.presets import add_preset_schedules
from questionnaires.followup.refiling import refile
from questionnaires.models import AuditEvent, Response
from questionnaires.responses.corrections import void_response
from questionnaires.responses.recording import record_response
from questionnaires.tables.dates import age_on
from questionnaires.wording.published import _read_published
from scoring.charts.chart import Dot
from scoring.dashboard.patient_page import EpisodeSummary
from scoring.rules.scales import CURRENT, LEGACY
from tests.factories import make_clinic, make_episode, make_invitation, make_patient, make_response
from tests.questionnaires.access.full_record import make_full_record
from tests.questionnaires.wording.support import publish
from tests.scoring.dashboard.support import DATES, make_course, text_of
from tests.support import queries_from_templates


def page_of(client, episode):
    return text_of(client.get(episode.patient.get_absolute_url()))


def chart_url(episode, file):
    return f"/clinics/north/patients/episodes/{episode.pk}/chart/?download={file}"


def dots(exhibit):
    return [mark for mark in exhibit.chart.marks if isinstance(mark, Dot)]


def test_the_page_gives_total_subscales_and_the_change_in_words(client, clinic, clinician):
    # Pain is items 1, 4, 5, 6, 8, 9 and 10: 19 of 28 points, as in Oxford's worked example.
    episode = make_course(clinic, 12, [3, 4, 4, 3, 3, 3, 0, 3, 2, 2, 4, 3])
    text = page_of(client, episode)
    assert "Important improvement since the baseline From 12 to 34: better by 22 points." in text
    assert (
        "Oxford Knee Score Sample wording Baseline 12 1 Mar 2025 Online "
        "Latest score 34 Day 92, 10 Jun 2025 Online Change +22"
    ) in text
    assert "All scores and subscales Pain 67.9 · Function 75 · 0–100, higher is better" in text
    assert AuditEvent.objects.filter(user=clinician, verb="viewed", patient=episode.patient)


def test_the_chosen_scale_is_kept_and_named(client, clinic):
    episode = make_course(clinic, 12, 36)
    url = episode.patient.get_absolute_url()
    text = text_of(client.post("/scale/", {"scale": "legacy", "next": url}, follow=True))
    assert "From 48 to 24: better by 24 points." in text
    assert "12–60 (legacy), lower is better" in text
    assert "4 Medium 2 Barely noticeable better" in text


def test_the_scale_switch_takes_only_known_scales_and_stays_on_the_site(client, clinician):
    assert client.post("/scale/", {"scale": "hundred"}).status_code == 400
    assert client.post("/scale/", {"scale": "percent", "next": "//example.org/"}).url == "/"
    clinician.refresh_from_db()
    assert clinician.scale == "percent"


def test_sides_never_mix(client, clinic):
    left = make_course(clinic, 10, 40)
    right = make_episode(left.patient, side="right", treatment_date=date(2025, 7, 1))
    make_response(right, 30, on=DATES[1])
    make_response(right, 31, on=DATES[2])
    right_part, left_part = page_of(client, left).split("Left knee")[-2:]
    assert "From 30 to 31" in right_part
    assert "From 10 to 40" in left_part


def test_a_fall_since_the_form_before_is_not_hidden_by_the_gain(client, clinic):
    text = page_of(client, make_course(clinic, 15, 42, 30))
    assert "Worse since the form before From 42 to 30" in text
    assert "Important improvement since the baseline From 15 to 30" in text


def test_gaps_and_double_ticks_are_marked(client, clinic):
    text = page_of(client, make_course(clinic, 12, [[3, 2], None, *[2] * 10]))
    assert "1 Medium 2 Slight better 3 Barely noticeable also ticked, not counted" in text
    assert "1 Very hard Not answered imputed" in text
    assert "1 item imputed Several answers ticked" in text


def test_a_form_with_no_total_says_why_and_leaves_the_last_result(client, clinic):
    text = page_of(client, make_course(clinic, 12, 30, [4] * 9 + [None] * 3))
    assert "could not be scored : 3 of 12 questions unanswered; the limit is 2." in text
    assert "From 12 to 30" in text


def test_no_change_is_given_without_a_baseline(client, clinic):
    episode = make_course(clinic)
    make_response(episode, 20, on=DATES[1])
    make_response(episode, 40, on=DATES[2])
    text = page_of(client, episode)
    assert "no change can be worked out" in text
    assert "better by" not in text


def test_a_form_outside_its_window_is_marked(client, clinic):
    episode = make_course(clinic, 12, 30, schedule=add_preset_schedules(clinic))
    assert "Outside the window" in page_of(client, episode)


def test_each_form_keeps_the_wording_and_language_that_its_patient_saw(client, clinic):
    episode = make_course(clinic, 12)
    publish("de", q1="Erste Fassung?", q1_3="Kaum", is_sample=False, licence_reference="L-1")
    make_response(episode, 36, on=DATES[1], language="de")
    publish("de", q1="Zweite Fassung?")
    text = page_of(client, episode)
    assert "1. Usual pain Erste Fassung? 1 Medium On an ordinary day" in text
    assert "3 Kaum better" in text
    assert "Zweite Fassung?" not in text
    assert "Online · Deutsch · Licensed wording, edition 2" in text
    assert "had sample wording and the other licensed wording" in text


def test_answers_are_paired_by_topic_when_the_orders_differ(clinic):
    episode = make_course(clinic, [0] * 7 + [1] + [0] * 4, joint="shoulder")
    make_response(episode, [4] * 7 + [3] + [4] * 4, on=DATES[1], language="nl")
    row = EpisodeSummary(episode, CURRENT).course.latest.rows[1]
    assert (row.topic, row.earlier.ticks[0][0], row.answer.ticks[0][0]) == ("Usual pain", 1, 3)


def test_a_registry_record_shows_topics_and_points(client, clinic):
    episode = make_episode(make_patient(clinic, is_anonymous=True), side="")
    for time_point, points in (("pre", 1), ("6m", 3)):
        form = Response(episode=episode, instrument_id="oks", source="import")
        form.stated_time_point = time_point
        form.set_answers([points] * 12)
        form.save()
    refile(episode.pk)
    text = page_of(client, episode)
    assert "1. Usual pain 1 3 better" in text
    assert "Imported · Wording not recorded" in text
    assert "Months from treatment, by time point" in text


def test_voided_forms_retests_and_the_apq_stay_out_of_the_course(client, clinic, clinician):
    episode = make_course(clinic, 12, 30)
    first = episode.baseline
    record_response(
        actor=clinician,
        episode=episode,
        instrument="oks",
        answers=[0] * 12,
        source="web",
        completed_on=date(2025, 3, 8),
        invitation=make_invitation(episode, retest_of=first),
    )
    void_response(actor=clinician, response=make_response(episode, 48, DATES[2]), reason="Other")
    make_response(episode, [1] * 8, DATES[0], instrument="oks-apq")
    make_response(episode, [3] * 8, DATES[3], instrument="oks-apq")

    response = client.get(episode.patient.get_absolute_url())
    (summary,) = response.context["summaries"]
    assert [form.total.text for form in summary.course.forms] == ["12", "30"]
    assert [form.beside.response for form in summary.retests] == [first]
    assert len(summary.voided) == 1
    assert "10 Mar 2026 Online 75 +50" in text_of(response)
    for form in episode.responses.all():
        assert response.text.count(f'id="response-{form.pk}"') == 1


def test_the_chart_counts_months_from_treatment_and_keeps_the_best_at_the_top(clinic):
    episode = make_course(clinic, 12, 24, [3] * 11 + [None], [None] * 12)
    total, subscales = EpisodeSummary(episode, LEGACY).exhibits
    assert [(round(dot.at[0], 1), dot.at[1], dot.marker) for dot in dots(total)] == [
        (-0.3, 48, "circle"),
        (3.0, 36, "circle"),
        (6.0, 24, "ring"),
    ]
    assert (total.chart.y.start, total.chart.y.end) == (60, 12)
    assert [dot.at[1] for dot in dots(subscales)] == [25, 50, 75] * 2


def test_a_shoulder_with_no_date_has_one_chart_from_its_first_form(clinic):
    episode = make_course(clinic, 12, joint="shoulder", treatment_date=None)
    (total,) = EpisodeSummary(episode, CURRENT).exhibits
    assert (total.chart.x.label, dots(total)[0].at) == ("Months since the first form", (0, 12))


def test_a_chart_downloads_with_its_scale_and_without_the_name(client, clinic):
    episode = make_course(clinic, 12, 30, name="Dunn")
    drawing = client.get(chart_url(episode, "total.svg")).content
    words = set(ElementTree.fromstring(drawing).itertext())
    assert {"0–48, higher is better", "Treatment 10 Mar 2025", "Sample wording", "30"} <= words
    assert b"Dunn" not in drawing
    assert 'Day 92, 10 Jun 2025",30,' in client.get(chart_url(episode, "total.csv")).text
    assert AuditEvent.objects.filter(verb="exported", patient=episode.patient).count() == 2


def test_what_is_not_the_clinics_or_not_there_is_not_found(client, clinic):
    elsewhere = make_course(make_clinic(), 12, 30)
    for url in (
        f"/clinics/north/patients/{elsewhere.patient_id}/",
        f"/clinics/north/patients/{10**30}/",
        chart_url(elsewhere, "total.svg"),
        chart_url(make_course(clinic), "total.svg"),
    ):
        assert client.get(url).status_code == 404


def test_empty_states_say_what_is_missing(client, clinic):
    assert "No episodes yet" in text_of(client.get(make_patient(clinic).get_absolute_url()))
    assert "No Oxford Knee Score has come back" in page_of(client, make_course(clinic))


@pytest.mark.parametrize(("day", "age"), [(date(2025, 2, 28), 72), (date(2025, 3, 1), 73)])
def test_age_turns_on_the_birthday(day, age):
    assert age_on(day, born=date(1952, 2, 29)) == age


def test_a_missing_subscale_beside_a_total_is_explained(client, clinic):
    text = page_of(client, make_course(clinic, [2, None, None, *[2] * 9], 30))
    assert "Function: 2 of 5 questions unanswered; the limit is 1" in text


def test_the_index_gives_a_fall_and_not_the_gain_before_it(client, clinic):
    left = make_course(clinic, 15, 42, 30)
    make_episode(left.patient, side="right")
    index = client.get(left.patient.get_absolute_url()).text.split("episode-index")[1]
    index = index.split("</nav>")[0]
    assert "Worse since the form before" in index
    assert "Important improvement" not in index


def test_an_old_baseline_is_explained(client, clinic):
    episode = make_course(clinic)
    make_response(episode, 12, on=date(2024, 3, 10))
    make_response(episode, 30, on=DATES[1])
    assert "The baseline is too old. It is from 365 days before" in page_of(client, episode)


@pytest.mark.parametrize(("day", "belongs_to"), [(date(2025, 9, 1), 0), (date(2025, 9, 2), 1)])
def test_a_misfiled_form_is_offered_to_the_last_replacement_before_it(
    client, clinic, day, belongs_to
):
    first = make_course(clinic, 12)
    revisions = [
        make_episode(first.patient, procedure="revision", treatment_date=date(2025, month, 1))
        for month in (6, 9)
    ]
    make_episode(first.patient, side="right", treatment_date=date(2025, 8, 1))
    make_episode(first.patient, procedure="non_surgical", treatment_date=date(2025, 8, 1))
    form, home = make_response(first, 30, on=day), revisions[belongs_to]

    page = client.get(first.patient.get_absolute_url())
    assert [card.episode for card in page.context["summaries"] if card.to_move_here] == [home]
    assert text_of(page).count("Move it to this episode") == 1
    assert text_of(page).count("Move it to the later episode") == 1
    move = client.get(reverse("response_move", args=["north", form.pk]))
    assert move.context["form"]["target"].value() == home.pk

    client.post(review_url(first, "misfiled"), {"response": form.pk})
    text = page_of(client, first)
    assert "On the worklist" not in text
    assert text.count("Move it to the later episode") == 1


def review_url(episode, reason):
    return f"/clinics/north/worklist/{episode.pk}/{reason}/?from=patient"


def test_a_review_from_the_page_comes_back_to_it_and_nowhere_else(client, clinic):
    episode = make_course(clinic, 30, 20)
    url = f"{review_url(episode, 'worse')}&next=//example.org/"
    reply = client.post(url, {"response": episode.latest_id, "note": "X-ray booked"})
    assert reply.url == (
        f"/clinics/north/patients/{episode.patient_id}/"
        f"?next=%2F%2Fexample.org%2F#episode-{episode.pk}"
    )
    text = page_of(client, episode)
    assert "Last review Got worse" in text
    assert "X-ray booked" in text
    assert "Mark as reviewed" not in text


def test_a_refused_note_is_kept(client, clinic):
    episode, elsewhere = make_course(clinic, 30, 20), make_course(clinic, 30)
    data = {"response": elsewhere.latest_id, "note": "X-ray booked"}
    text = text_of(client.post(review_url(episode, "worse"), data))
    assert "has been moved to another episode" in text
    assert "X-ray booked" in text
    assert not episode.reviews.exists()


def test_the_view_loads_everything_in_as_many_queries_for_many_episodes(client, clinic, clinician):
    record = make_full_record(clinic, clinician)
    url, today = record.patient.get_absolute_url(), clinic.today()
    client.get(url)
    with CaptureQueriesContext(connection) as for_one:
        client.get(url)
    count = len(for_one)

    for side, procedure, days in (("right", "primary", 200), ("left", "revision", 20)):
        episode = make_episode(
            record.patient,
            side=side,
            procedure=procedure,
            treatment_date=today - timedelta(days),
            schedule=record.episode.schedule,
        )
        make_response(episode, 30, on=today - timedelta(days + 5))
        make_response(episode, 20, on=today)
        make_response(episode, [1] * 8, on=today, instrument="oks-apq")
        void_response(actor=clinician, response=make_response(episode, 9, today), reason="Twice")
        make_invitation(episode)
    client.get(url)
    with CaptureQueriesContext(connection) as for_many:
        client.get(url)
    assert len(for_many) == count

    _read_published.cache_clear()
    with queries_from_templates() as queries:
        text = text_of(client.get(url))
    assert queries == []
    for part in ("Patients like this one", "Request a retest", "Twice", "Move it to this episode"):
        assert part in text
