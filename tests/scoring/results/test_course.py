"""Courses as a real clinic has them. The expected results are those of docs/course.md."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from questionnaires.access.audit import Origin
from questionnaires.administration.staff.clinics import change_clinic
from questionnaires.clinic.episodes import create_episode, update_episode
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.due import due_episodes
from questionnaires.followup.presets import NHS
from questionnaires.models import Episode, Response
from questionnaires.responses.corrections import correct_response, move_response, void_response
from questionnaires.responses.recording import decline
from scoring.charts.chart import Dot
from scoring.dashboard.worklist import entries, mark_reviewed
from scoring.results.course import course_of
from tests.factories import answers_totalling, make_episode, make_invitation, make_response
from tests.kept import all_that_is_kept, rebuilt
from tests.scoring.cohort.support import UNSCORABLE, answer, cohort_page, treated, visit
from tests.scoring.exporting.support import bundle, exported, read_csv


@pytest.fixture(autouse=True)
def what_is_kept_is_fresh(clinic):
    yield
    assert all_that_is_kept() == rebuilt(clinic)


def listed(episode):
    return sorted(entry.reason for entry in entries(episode.clinic).filter(episode=episode))


def totals(episode):
    episode.refresh_from_db()
    return [form.points_sum for form in course_of(episode, episode.responses.all()).forms]


def change(episode, **fields):
    update_episode(actor=Origin.COMMAND, episode=episode, **fields)


def on_nhs(clinic, forms=(), **fields):
    return treated(clinic, forms, schedule=clinic.schedules.get(name=NHS), **fields)


def treat_again(episode, day, procedure="revision"):
    return create_episode(
        actor=Origin.COMMAND,
        patient=episode.patient,
        joint=episode.joint,
        side=episode.side,
        procedure=procedure,
        treatment_date=episode.treatment_date + timedelta(day),
    )


def review(episode, user, reason):
    entry = entries(episode.clinic).get(episode=episode, reason=reason)
    mark_reviewed(
        actor=user,
        episode=episode,
        reason=reason,
        response=entry.response,
        time_point=entry.time_point,
        note="",
    )
    assert reason not in listed(episode)


def correct(form, user, total):
    correct_response(
        actor=user,
        response=form,
        answers=answers_totalling(total) if isinstance(total, int) else total,
        completed_on=form.completed_on,
        reason="Mistyped",
        corrections_seen=form.corrections.count(),
    )


def ago(clinic, days):
    return clinic.today() - timedelta(days)


def missing(clinic, code="6m"):
    return [line.label for line in cohort_page(clinic, f"time_point={code}").steps if line.is_loss]


@pytest.mark.parametrize("is_dated", [False, True])
def test_a_fall_between_undated_forms_is_listed(clinic, import_forms, read, is_dated):
    day = ago(clinic, 800) if is_dated else ""
    import_forms(("12m", "", 27), ("pre", "", 17), ("6m", "", 40), treated=day)
    assert "−13 since the form before (from 40 to 27)" in read("worklist/")
    assert "Worse since the form before" in read("patients/")


def test_a_form_with_gaps_hides_no_fall(clinic, read):
    episode = treated(clinic, {-5: 30, 91: 12, 183: [2] * 6 + [None] * 6})
    assert listed(episode) == ["unscored", "worse"]
    assert "12 OKS 3 months" in read("patients/")
    assert cohort_page(clinic, "time_point=latest").outcome.gain.mean == -18


@pytest.mark.parametrize("point", ["12m", "post"])
@pytest.mark.parametrize("treated_days_ago", [800, 200, None])
def test_an_undated_form_never_displaces_todays(clinic, import_forms, point, treated_days_ago):
    day = ago(clinic, treated_days_ago) if treated_days_ago else ""
    import_forms(("pre", "", 18), (point, "", 44), treated=day)
    episode = Episode.objects.get()
    change(episode, schedule=clinic.schedules.get(name=NHS))
    make_response(episode, 10, on=clinic.today())
    assert totals(episode) == [18, 44, 10]
    assert (episode.baseline.points_sum, episode.latest.points_sum) == (18, 10)
    assert listed(episode) == ["worse"]


@pytest.mark.parametrize(
    ("point", "treated_days_ago"), [("post", 800), ("12m", None), ("12m", 200)]
)
def test_the_chart_shows_undated_forms_in_the_order_of_the_course(
    client, clinic, clinician, import_forms, point, treated_days_ago
):
    day = ago(clinic, treated_days_ago) if treated_days_ago else ""
    import_forms(("pre", "", 18), (point, "", 44), treated=day)
    episode = Episode.objects.get()
    make_response(episode, 10, on=clinic.today())
    client.force_login(clinician)
    (card,) = client.get(episode.patient.get_absolute_url()).context["summaries"]
    total = card.charts["total"]
    dots = [mark.at for mark in total.chart.marks if isinstance(mark, Dot)]
    assert (total.chart.x.label, dots) == ("Forms, in order", [(1, 18), (2, 44), (3, 10)])
    assert [row[1] for row in total.rows] == [18, 44, 10]


def test_an_undated_form_stands_between_dated_ones_by_its_time_point(clinic, import_forms):
    import_forms(("pre", ago(clinic, 500), 18), ("6m", "", 40), ("3m", ago(clinic, 410), 30))
    assert totals(Episode.objects.get()) == [18, 30, 40]


def test_an_undated_form_follows_a_late_one_for_an_earlier_time_point(clinic, import_forms):
    forms = ("pre", ago(clinic, 805), 17), ("6m", ago(clinic, 540), 40), ("12m", "", 27)
    import_forms(*forms, treated=ago(clinic, 800))
    episode = Episode.objects.get()
    assert (totals(episode), listed(episode)) == ([17, 40, 27], ["worse"])


@pytest.mark.parametrize(("corrected", "total"), [(1, 0), (0, 40)])
def test_a_correction_reopens_a_reviewed_fall(clinic, clinician, corrected, total):
    episode = treated(clinic, {-5: 30, 183: 26})
    review(episode, clinician, "worse")
    correct(episode.responses.order_by("pk")[corrected], clinician, total)
    assert listed(episode) == ["worse"]


def test_a_correction_that_changes_no_total_leaves_the_review(clinic, clinician):
    episode = treated(clinic, {-5: 30, 183: 26})
    review(episode, clinician, "worse")
    correct(episode.latest, clinician, answers_totalling(26)[::-1])
    assert listed(episode) == []


@pytest.mark.parametrize("procedure", ["non_surgical", "other_surgery", ""])
def test_only_a_replacement_ends_follow_up(clinic, procedure):
    episode = treated(clinic, {-5: 30, 91: 12}, days_ago=185)
    later = treat_again(episode, 100, procedure)
    assert (listed(episode), episode in due_episodes(clinic)) == (["worse"], True)
    change(later, procedure="revision")
    assert (listed(episode), episode in due_episodes(clinic)) == ([], False)
    change(later, is_cancelled=True)
    assert (listed(episode), episode in due_episodes(clinic)) == (["worse"], True)


@pytest.mark.parametrize("correction", [{"joint": "hip"}, {"side": "right"}])
def test_a_revision_that_was_of_another_joint_ends_nothing(clinic, correction):
    episode = treated(clinic, {-5: 30, 91: 12}, days_ago=185)
    change(treat_again(episode, 100), **correction)
    assert (listed(episode), episode in due_episodes(clinic)) == (["worse"], True)


@pytest.mark.parametrize(("procedure", "reasons"), [("primary", ["worse"]), ("revision", [])])
def test_with_no_sides_a_second_primary_is_the_other_knee(clinic, procedure, reasons):
    episode = treated(clinic, {-5: 30, 183: 12}, side="", schedule=None)
    day = episode.treatment_date + timedelta(300)
    make_episode(episode.patient, side="", procedure=procedure, treatment_date=day)
    assert listed(episode) == reasons


def test_a_fall_is_listed_until_the_day_of_the_revision(clinic, time_machine):
    episode = treated(clinic, {-5: 30, 91: 12}, days_ago=100)
    treat_again(episode, 101)
    assert listed(episode) == ["worse"]
    time_machine.move_to(timezone.now() + timedelta(1))
    assert listed(episode) == []


@pytest.mark.parametrize(
    "happening",
    [
        lambda e: update_patient(actor=Origin.COMMAND, patient=e.patient, consent="withdrawn"),
        lambda e: decline(invitation=make_invitation(e)),
        lambda e: change(e, schedule=None),
        lambda e: change(e, treatment_date=None),
        lambda e: change(e, treatment_date=e.clinic.today() + timedelta(60)),
        lambda e: answer(e, -1, 25),
        lambda e: answer(e, 400, UNSCORABLE),
    ],
    ids=["withdrawal", "decline", "no schedule", "no date", "postponed", "old form", "gaps"],
)
def test_nothing_else_takes_a_fall_off_the_worklist(clinic, happening):
    episode = treated(clinic, {-5: 30, 91: 27, 183: 25})
    happening(episode)
    assert "worse" in listed(episode)


def test_a_form_that_is_typed_in_late_hides_no_fall(clinic, read):
    episode = treated(clinic, {-5: 17, 91: 40, 365: 27})
    answer(episode, 183, 29)
    assert "−13 since an earlier form (from 40 to 27)" in read("worklist/")


@pytest.mark.parametrize("later", ["6m", "post"])
def test_a_schedule_does_not_overrule_a_files_time_points(clinic, import_forms, later):
    import_forms(("pre", ago(clinic, 300), 18), (later, ago(clinic, 110), 40))
    episode = Episode.objects.get()
    change(episode, schedule=clinic.schedules.get(name=NHS))
    assert (episode.baseline.points_sum, episode.latest.points_sum) == (18, 40)


def test_a_mistyped_treatment_date_can_be_undone(clinic, import_forms):
    import_forms(("pre", ago(clinic, 300), 18), ("6m", ago(clinic, 110), 40))
    episode, before = Episode.objects.get(), all_that_is_kept()
    change(episode, treatment_date=ago(clinic, 10))
    assert episode.baseline.points_sum == 40
    change(episode, treatment_date=None)
    assert all_that_is_kept() == before


def test_a_coming_revision_takes_no_undated_form_away(clinic, import_forms):
    import_forms(("pre", "", 17), ("6m", "", 40), ("12m", "", 27), treated=ago(clinic, 340))
    episode = Episode.objects.get()
    treat_again(episode, 360)
    assert (totals(episode), listed(episode)) == ([17, 40, 27], ["worse"])


def test_a_review_outlasts_a_correction_that_leaves_the_total(clinic, clinician):
    episode = treated(clinic, {-5: 36, 185: 24})
    review(episode, clinician, "worse")
    correct(episode.latest, clinician, [2] * 11 + [None])
    assert listed(episode) == []


def test_a_form_that_staff_have_dated_is_not_imported_again(clinic, clinician, import_forms):
    import_forms(("", "", 20), treated=ago(clinic, 10))
    form = Response.objects.get()
    correct_response(
        actor=clinician,
        response=form,
        answers=form.answers,
        completed_on=ago(clinic, 15),
        reason="The date is on the sheet",
        corrections_seen=0,
    )
    import_forms(("", "", 20), treated=ago(clinic, 10))
    assert Response.objects.count() == 1


def test_a_form_from_after_a_revision_counts_once_it_is_moved(client, clinic, clinician, read):
    first = treated(clinic, {-5: 20, 185: 40}, surgeon="Ms Okafor")
    form = first.latest
    revision = treat_again(first, 145)
    assert (totals(first), listed(first)) == ([20], ["misfiled"])
    assert missing(clinic)[-1] == "Same joint treated again before then"
    assert visit(client, clinician, "funnel").context["page"].funnel is None
    assert "Move it to the later episode" in read("worklist/")
    rows = read_csv(exported(clinic))
    assert [(row["time_point"], row["after_next_treatment"]) for row in rows] == [
        ("pre", ""),
        ("", "yes"),
    ]

    move_response(actor=clinician, response=form, target=revision, reason="After the revision")
    assert (totals(revision), listed(first)) == ([40], [])


@pytest.mark.parametrize("is_dated", [True, False])
def test_an_import_says_that_a_form_is_from_after_a_revision(
    clinic, clinician, import_forms, is_dated
):
    forms = [("pre", ago(clinic, 505), 20), ("6m", ago(clinic, 315) if is_dated else "", 40)]
    import_forms(("pre", ago(clinic, 360), 9), treated=ago(clinic, 355), procedure="revision")
    assert "after the joint’s next replacement" in import_forms(*forms, treated=ago(clinic, 500))
    first, revision = Episode.objects.order_by("treatment_date")
    assert (totals(first), listed(first)) == ([20], ["misfiled"])

    form = Response.objects.get(points_sum=40)
    move_response(actor=clinician, response=form, target=revision, reason="After the revision")
    import_forms(*forms, treated=ago(clinic, 500))
    assert (totals(first), totals(revision)) == ([20], [9, 40])
    assert revision.latest.time_point == ""


def test_an_import_says_that_a_revision_ends_follow_up(clinic, import_forms):
    import_forms(("pre", ago(clinic, 205), 20), treated=ago(clinic, 200))
    said = import_forms(("pre", ago(clinic, 9), 9), treated=ago(clinic, 5), procedure="revision")
    assert "ends the follow-up of the joint’s earlier episode" in said


@pytest.mark.parametrize(
    ("day", "on_page", "in_cohort", "expected"),
    [
        (300, "No longer needed", "Same joint treated again before then", 0),
        (393, "No longer needed", "Same joint treated again before then", 0),
        (394, "Missed", "Not returned", 1),
    ],
)
def test_every_page_gives_one_answer_on_a_revision(
    client, clinic, clinician, read, day, on_page, in_cohort, expected
):
    episode = on_nhs(clinic, {-5: 20})
    change(treat_again(episode, day), schedule=None)
    assert on_page in read(f"patients/{episode.patient_id}/")
    assert missing(clinic)[-1] == in_cohort
    assert six_month_rate(client, clinician).expected == expected


def test_an_early_form_is_called_by_its_day(client, clinic, clinician, read, time_machine):
    episode = on_nhs(clinic, {-5: 30, 14: 20}, days_ago=190)
    for page in ("worklist/", "patients/"):
        assert "Day 14," in read(page)
        assert "6 months" not in read(page)
    assert "6m" not in exported(clinic).decode() + exported(clinic, rows="episodes").decode()
    assert list(due_episodes(clinic)) == [episode]

    time_machine.move_to(timezone.now() + timedelta(200))
    rate = six_month_rate(client, clinician)
    assert (rate.counts, rate.percent) == ({"missed": 1}, 0)


@pytest.mark.parametrize(("day", "code"), [(121, ""), (122, "6m"), (366, "6m"), (367, "")])
def test_with_no_schedule_a_files_time_point_must_be_plausible(clinic, import_forms, day, code):
    import_forms(("6m", ago(clinic, 500 - day), 30), treated=ago(clinic, 500))
    change(Episode.objects.get(), schedule=None)
    form = Response.objects.get()
    assert (form.time_point, form.outside_window) == (code, not code)


def test_the_form_nearest_the_time_point_counts_everywhere(client, clinic, clinician):
    on_nhs(clinic, {-5: 20, 183: 22, 360: 44}, surgeon="Ms Okafor")
    (row,) = read_csv(exported(clinic, rows="episodes"))
    assert cohort_page(clinic).outcome.gain.mean == 2
    assert visit(client, clinician, "funnel").context["page"].funnel.gains.mean == 2
    assert row["6m_oks_change"] == "2"


@pytest.mark.parametrize("schedule", [{}, {"schedule": None}])
def test_a_baseline_from_two_years_before_is_marked_and_left_out(
    client, clinic, clinician, read, schedule
):
    episode = treated(clinic, {-5: 30}, days_ago=1000, surgeon="Ms Okafor", **schedule)
    change(episode, treatment_date=episode.treatment_date + timedelta(725))
    answer(episode, 183, 20)
    for page in ("worklist/", "patients/", f"patients/{episode.patient_id}/"):
        assert "The baseline is too old" in read(page)
    assert "730 days before the treatment" in read(f"patients/{episode.patient_id}/")
    assert missing(clinic) == ["Baseline too long before the treatment"]
    assert visit(client, clinician, "funnel").context["page"].funnel is None
    assert "You started at" not in read(f"patients/{episode.patient_id}/")


def test_a_form_that_is_overdue_again_is_listed_again(clinic, clinician, time_machine):
    episode = treated(clinic, days_ago=-5)
    review(episode, clinician, "overdue")
    change(episode, treatment_date=clinic.today() + timedelta(65))
    assert listed(episode) == []
    time_machine.move_to(timezone.now() + timedelta(60))
    assert listed(episode) == ["overdue"]

    review(episode, clinician, "overdue")
    void_response(actor=clinician, response=answer(episode, -6, 20), reason="Another patient’s")
    assert listed(episode) == ["overdue"]


def test_the_best_possible_score_is_called_that(clinic, read):
    episode = treated(clinic, {-5: 34, 183: 48}, joint="hip")
    text = read(f"patients/{episode.patient_id}/")
    assert "you scored 48. That is the best possible score." in text


def test_any_later_score_makes_good_a_form_that_has_no_time_point(clinic):
    episode = make_episode(clinic=clinic)
    make_response(episode, UNSCORABLE, on=ago(clinic, 10))
    make_response(episode, 20, on=ago(clinic, 20))
    assert listed(episode) == ["unscored"]
    make_response(episode, 30, on=ago(clinic, 5))
    assert listed(episode) == []


def test_a_new_time_zone_moves_the_day_of_a_decline(clinic, clinician, time_machine):
    time_machine.move_to(datetime(2026, 6, 1, 23, 30, tzinfo=UTC))
    change_clinic(actor=clinician, clinic=clinic, time_zone="Europe/Berlin")
    clinic.refresh_from_db()
    episode = treated(clinic, days_ago=100)
    decline(invitation=make_invitation(episode))
    time_machine.shift(timedelta(days=1))
    make_response(episode, 30, on=date(2026, 6, 1))
    assert episode.steps.get(time_point="6m").outcome == "declined"
    change_clinic(actor=clinician, clinic=clinic, time_zone="UTC")
    assert episode.steps.get(time_point="6m").owed_until


def test_fhir_marks_the_forms_that_comparisons_leave_out(clinic):
    treat_again(treated(clinic, {-730: 20, 91: 30, 185: 12}), 145)
    observations = [
        entry["resource"]
        for entry in bundle(clinic)["entry"]
        if entry["resource"]["resourceType"] == "Observation"
    ]
    assert [
        [
            part["code"]["coding"][0]["code"]
            for part in each["component"]
            if part.get("valueBoolean")
        ]
        for each in observations
    ] == [["outside-window"], [], ["outside-window", "after-next-treatment"]]


def six_month_rate(client, user):
    ((_schedule, rows),) = visit(client, user, "response_rates").context["tables"]
    return {point.code: rate for point, rate in rows}["6m"]
