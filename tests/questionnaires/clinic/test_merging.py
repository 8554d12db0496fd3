"""Merging patients, and merging or removing episodes."""

from datetime import timedelta

import pytest
from django.urls import reverse

from questionnaires.access.audit import Origin
from questionnaires.administration.privacy.erasure import erase_patient
from questionnaires.administration.privacy.patient_data import export_patient, rows_about
from questionnaires.answering.lookup import find_link
from questionnaires.clinic.duplicates import possible_duplicates, tell_apart
from questionnaires.clinic.identity import patient_with
from questionnaires.clinic.merging.episodes import merge_episodes, remove_episode
from questionnaires.clinic.merging.patients import merge_patients
from questionnaires.clinic.patients import update_patient
from questionnaires.followup.drafts import Tick, made_at
from questionnaires.followup.invitations import invitation_for
from questionnaires.followup.links import issue_path
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.followup.sending import send_due
from questionnaires.models import AuditEvent, Episode, Link, Patient, Response
from questionnaires.models.kept import Pair, Step, WorklistEntry
from questionnaires.models.patient import DistinctPair, FormerIdentifier
from questionnaires.models.progress import ProgressLink
from questionnaires.phrases import InputError
from questionnaires.responses.corrections import void_response
from questionnaires.responses.recording import save_draft
from questionnaires.wording.published import live_wordings
from scoring.dashboard.patient_list import SORTS
from scoring.dashboard.worklist import entries, mark_reviewed
from tests.factories import make_clinic, make_episode, make_invitation, make_patient, make_response
from tests.kept import all_that_is_kept, rebuilt
from tests.questionnaires.access.full_record import make_full_record
from tests.questionnaires.access.steps import signed_in
from tests.questionnaires.access.test_privacy import tables_holding
from tests.questionnaires.followup.support import answer


@pytest.fixture
def keep(clinic):
    return make_patient(clinic, identifier="A1", family_name="Okafor")


@pytest.fixture
def drop(clinic):
    return make_patient(clinic, identifier="B2", family_name="Okafur")


@pytest.fixture
def merge(clinic, clinician, keep, drop):
    def merge():
        merge_patients(actor=clinician, keep=keep, drop=drop)
        assert all_that_is_kept() == rebuilt(clinic)

    return merge


def ago(patient, days):
    return None if days is None else patient.clinic.today() - timedelta(days)


def treated(patient, days=400, totals=(), **fields):
    """With forms from before the treatment, then after six and twelve months."""
    episode = make_episode(patient, treatment_date=ago(patient, days), **fields)
    for total, day in zip(totals, (-10, 183, 365), strict=False):
        make_response(episode, total, on=ago(patient, days - day))
    return episode


def change(patient, **fields):
    vars(patient).update(fields)
    patient.save()


def got_worse(clinic):
    return [entry.response.points_sum for entry in entries(clinic).filter(reason="worse")]


def review_the_fall(user, episode):
    about = {"reason": "worse", "response": episode.latest, "time_point": ""}
    mark_reviewed(actor=user, episode=episode, note="Phoned", **about)


def link_works(path):
    link = find_link(path.rsplit("/", 1)[1])
    return bool(link and link.invitation.is_usable)


def test_every_row_about_either_is_about_the_one_who_stays(clinic, clinic_admin):
    keep = make_full_record(clinic, clinic_admin).patient
    drop = make_full_record(clinic, clinic_admin, "Marchbanks", "ZX-771203").patient
    change(drop, email=keep.email)
    before = [
        (model, pk)
        for patient in (keep, drop)
        for model, rows in rows_about(patient).items()
        for pk in rows.values_list("pk", flat=True)
    ]
    merge_patients(actor=clinic_admin, keep=keep, drop=drop)
    after = rows_about(keep)
    gone = {model for model, pk in before if not after[model].filter(pk=pk).exists()}
    assert gone - {Step, Pair, WorklistEntry} == {Patient, Episode, ProgressLink}
    assert {model for model, rows in rows_about(drop).items() if rows} == {Patient, AuditEvent}


def test_gaps_are_filled_and_the_rest_stays(keep, drop, merge):
    change(keep, consent="not_asked")
    change(drop, given_name="Ada", sex="female", language="nl")
    merge()
    stored = Patient.objects.values_list("identifier", "family_name", "given_name", "language")
    assert stored.get(pk=keep.pk) == ("A1", "Okafor", "Ada", "en")
    assert (keep.sex, keep.consent) == ("female", "given")


@pytest.mark.parametrize("on", [0, 1])
@pytest.mark.parametrize(("name", "value"), [("has_died", True), ("consent", "withdrawn")])
def test_a_death_or_withdrawal_on_either_record_ends_all_asking(keep, drop, merge, on, name, value):
    links = [issue_path(make_invitation(treated(each))) for each in (keep, drop)]
    update_patient(actor=Origin.COMMAND, patient=(keep, drop)[on], **{name: value})
    merge()
    assert getattr(Patient.objects.get(pk=keep.pk), name) == value
    assert not any(map(link_works, links))


@pytest.mark.parametrize(
    ("address", "works"), [("", True), ("ADA@example.org", True), ("new@example.org", False)]
)
def test_only_a_dropped_address_loses_its_links(keep, drop, merge, address, works):
    change(keep, email=address)
    change(drop, email="ada@example.org")
    own, invitation = (make_invitation(treated(each)) for each in (keep, drop))
    draft = {"q1": Tick(3, made_at(invitation))}
    save_draft(invitation=invitation, draft=draft, wording=live_wordings("oks")["en"])
    links = [
        issue_path(own, Link.Channel.LETTER),
        issue_path(invitation, Link.Channel.LETTER),
        issue_path(invitation, Link.Channel.MAIL),
    ]
    merge()
    invitation.refresh_from_db()
    assert [*map(link_works, links), invitation.draft] == [True, True, works, {"q1": 3}]


@pytest.mark.parametrize(
    ("kept", "dropped", "days"),
    [
        ({}, {}, [400]),
        ({"days": None}, {}, [400]),
        ({}, {"days": None, "procedure": ""}, [400]),
        ({"days": None}, {"days": None}, [None]),
        ({}, {"days": None, "procedure": "revision"}, [400, None]),
        ({}, {"days": 300}, [400, 300]),
        ({}, {"side": "right"}, [400, 400]),
        ({"is_cancelled": True}, {}, [400, 400]),
    ],
)
def test_which_episodes_are_twins(keep, drop, merge, kept, dropped, days):
    treated(keep, **kept)
    treated(drop, **dropped)
    merge()
    assert [e.treatment_date for e in keep.episodes.order_by("pk")] == [ago(keep, d) for d in days]


def test_nobody_is_asked_twice(clinic, clinician, keep, drop, merge, settings, mailoutbox):
    settings.EMAIL_URL = "memorymail://"
    schedule, links = add_preset_schedules(clinic), []
    for patient in (keep, drop):
        change(patient, email="ada@example.org")
        episode = treated(patient, 185, schedule=schedule)
        links.append(issue_path(invitation_for(actor=clinician, episode=episode, time_point="6m")))
    merge()
    send_due(clinics=[clinic])
    assert (len(mailoutbox), *map(link_works, links)) == (1, True, True)


def test_a_form_that_is_sent_during_the_merge_is_stored(client, keep, drop, merge, monkeypatch):
    episode, path = treated(keep), issue_path(make_invitation(treated(drop)))

    def find_and_be_overtaken(token):
        link = find_link(token)
        monkeypatch.undo()
        merge()
        return link

    monkeypatch.setattr("questionnaires.answering.views.find_link", find_and_be_overtaken)
    answer(client, path, 3)
    assert episode.responses.get().answers == [3] * 12


def test_a_fall_that_was_split_over_two_records_is_seen(clinic, keep, drop, merge):
    treated(keep, totals=[30])
    make_response(treated(drop), 12, on=clinic.today())
    assert got_worse(clinic) == []
    merge()
    assert got_worse(clinic) == [12]


@pytest.mark.parametrize(("reviewed", "listed"), [(None, [27]), (0, []), (1, [])])
def test_forms_on_both_records_count_once(clinic, clinician, keep, drop, merge, reviewed, listed):
    episodes = [treated(patient, totals=[17, 40, 27]) for patient in (keep, drop)]
    if reviewed is not None:
        review_the_fall(clinician, episodes[reviewed])
    merge()
    assert (Response.objects.count(), Response.objects.counted().count()) == (6, 3)
    assert (got_worse(clinic), episodes[0].reviews.count()) == (listed, 1 - len(listed))


def test_a_merge_that_would_hide_a_fall_waits_for_its_review(clinic, clinician, keep, drop, merge):
    fallen = treated(drop, totals=[17, 40, 27])
    make_response(treated(keep), 28, on=clinic.today())
    with pytest.raises(InputError, match="Have it reviewed first"):
        merge()
    assert (got_worse(clinic), Episode.objects.count()) == ([27], 2)
    review_the_fall(clinician, fallen)
    merge()
    assert keep.episodes.get().reviews.get().note == "Phoned"


def test_only_two_living_records_of_one_clinic_can_be_merged(clinic, clinician, keep, drop, merge):
    for other in (keep, make_patient(make_clinic()), make_patient(clinic, is_anonymous=True)):
        with pytest.raises(InputError, match="two different patients"):
            merge_patients(actor=clinician, keep=keep, drop=other)
    merge()
    with pytest.raises(InputError, match="just been merged"):
        merge_patients(actor=clinician, keep=drop, drop=keep)
    with pytest.raises(InputError, match="just been merged"):
        update_patient(actor=clinician, patient=drop, has_died=True)


def test_the_merged_record_shows_nowhere_and_its_pages_lead_on(
    clinic, clinician, keep, drop, merge
):
    tell_apart(actor=clinician, patient=keep, other=drop)
    merge()
    last, client = make_patient(clinic), signed_in(clinician)
    merge_patients(actor=clinician, keep=last, drop=keep)
    for sort in (*SORTS, *(f"-{key}" for key in SORTS)):
        page = client.get("/clinics/north/patients/", {"sort": sort}).context["page"]
        assert [line.patient for line in page] == [last], sort
    assert (possible_duplicates(clinic), DistinctPair.objects.count()) == ([], 0)
    assert patient_with(clinic, "b2") == patient_with(clinic, "a1") == last
    for rest in ("", "edit/", "episodes/new/"):
        assert client.post(drop.get_absolute_url() + rest).url == last.get_absolute_url()


def test_audit_entries_are_shown_exported_and_erased_with_the_one_who_stays(
    clinic_admin, keep, drop, merge
):
    update_patient(actor=clinic_admin, patient=drop, given_name="Quillfeather")
    merge()
    path = f"{reverse('audit_trail', args=['north'])}?patient={keep.pk}"
    lines = signed_in(clinic_admin).get(path).context["lines"]
    assert {line.patient for line in lines} == {keep}
    assert lines[-1].details == ["Given name: – → Quillfeather"]
    events = export_patient(actor=clinic_admin, patient=keep)["records"]["auditevent"]
    assert events[0]["patient"] == drop.pk
    erase_patient(actor=clinic_admin, patient=keep)
    assert tables_holding("Quillfeather", "Okafur") == set()
    assert not (Patient.objects.exists() or FormerIdentifier.objects.exists())


def test_the_page_previews_and_merges_only_what_was_seen(clinician, keep, drop):
    change(drop, has_died=True)
    treated(keep, totals=[17])
    treated(drop, totals=[18, 40])
    client, start = signed_in(clinician), f"{keep.get_absolute_url()}merge/"
    assert client.post(start, {"term": "okaf"}).context["found"] == [drop]
    path = f"{start}?with={drop.pk}"
    page = client.get(path)
    preview = page.context["preview"]
    details = {each.label: (each.kept, each.dropped, each.merged) for each in preview.details}
    assert details["Family name"] == ("Okafor", "Okafur", "Okafor")
    assert details["The patient has died"] == ("No", "Yes", "Yes")
    assert [(each.origin, each.forms) for each in preview.treatments] == [
        ("Both, merged into one", 3)
    ]

    change(drop, email="ada@example.org")
    page = client.post(path, {"seen": page.context["seen"]})
    assert "One of the records has changed" in page.text
    assert Episode.objects.count() == 2
    page = client.post(path, {"seen": page.context["seen"]}, follow=True)
    assert "Former IDs</dt><dd>B2" in page.text


def test_another_clinics_patient_cannot_be_compared(clinician, keep):
    client = signed_in(clinician)
    for other in (make_patient(make_clinic()).pk, keep.pk, "x", "9" * 30):
        for page in ("merge", "not-the-same"):
            assert client.post(f"{keep.get_absolute_url()}{page}/?with={other}").status_code == 404


def test_an_operation_entered_twice_is_merged_on_its_page(clinic, clinician, keep):
    right = treated(keep, 300, surgeon="")
    wrong = treated(keep, 400, totals=[17], surgeon="Ms Adler")
    treated(keep, side="right")
    client, path = signed_in(clinician), reverse("episode_merge", args=["north", wrong.pk])
    assert [pk for pk, _ in client.get(path).context["form"].fields["keep"].choices] == [right.pk]
    assert client.post(path, {"keep": right.pk}).status_code == 302
    merged = keep.episodes.get(side="left")
    assert (merged.treatment_date, merged.surgeon) == (ago(keep, 300), "Ms Adler")
    assert (merged.baseline.points_sum, merged.is_cancelled) == (17, False)


def test_episodes_of_another_side_or_patient_are_not_merged(clinician, keep, drop):
    episode = treated(keep)
    for other in (episode, treated(keep, side="right"), treated(keep, joint="hip"), treated(drop)):
        with pytest.raises(InputError):
            merge_episodes(actor=clinician, keep=episode, drop=other)
    assert Episode.objects.count() == 4


def test_removing_a_mistaken_revision_resumes_follow_up(clinic, clinician, keep):
    first = treated(keep, totals=[30, 12])
    mistake = treated(keep, 20, procedure="revision")
    link = issue_path(make_invitation(mistake))
    assert got_worse(clinic) == []
    signed_in(clinician).post(reverse("episode_remove", args=["north", mistake.pk]))
    assert (list(keep.episodes.all()), got_worse(clinic), link_works(link)) == (
        [first],
        [12],
        False,
    )


def test_an_episode_with_a_form_stays_until_that_is_voided(clinician, keep):
    episode = treated(keep, totals=[24])
    form = episode.latest
    page = signed_in(clinician).post(reverse("episode_remove", args=["north", episode.pk]))
    assert reverse("response_move", args=["north", form.pk]) in page.text
    assert Response.objects.get() == form
    void_response(actor=clinician, response=form, reason="A test")
    remove_episode(actor=clinician, episode=episode)
    assert not Episode.objects.exists()
    assert keep.audit_events.get(verb="deleted").details["responses"][0]["answers"] == [2] * 12


@pytest.mark.parametrize("corrected_on", ["keep", "drop"])
def test_the_preview_warns_of_an_address_that_staff_had_removed(
    clinician, keep, drop, corrected_on
):
    corrected, other = (keep, drop) if corrected_on == "keep" else (drop, keep)
    for patient in (keep, drop):
        update_patient(actor=clinician, patient=patient, email="stranger@example.org")
    client, path = signed_in(clinician), f"{keep.get_absolute_url()}merge/?with={drop.pk}"
    assert "was removed" not in client.get(path).text
    update_patient(actor=clinician, patient=corrected, email="")
    assert f"stranger@example.org was removed from {corrected.identifier}" in client.get(path).text
    update_patient(actor=clinician, patient=other, email="ada@example.org")
    assert "was removed" not in client.get(path).text
