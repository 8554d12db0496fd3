"""What must hold after every step, beside what the pages show."""

import re

from django.core import mail
from django.db import transaction

from questionnaires.answering.lookup import find_link
from questionnaires.followup.groups import parts_of
from questionnaires.followup.sending import send_due
from questionnaires.models import Episode
from questionnaires.models.mail import Mail
from scoring.dashboard.worklist import entries
from tests.kept import all_that_is_kept, rebuilt


def kept_equals_a_rebuild(life):
    kept = all_that_is_kept()
    # Undone at once, or it would heal what later steps should expose.
    with transaction.atomic():
        fresh = rebuilt(life.clinic)
        transaction.set_rollback(True)
    assert kept == fresh


def only_the_right_people_are_mailed(life):
    mail.outbox.clear()
    earlier = list(Mail.objects.values_list("pk", flat=True))
    assert send_due(clinics=[life.clinic]).problems == []
    mailed, patients = {}, set()
    for message in mail.outbox:
        invitation = find_link(re.search(r"/q/(\w+)", message.body)[1]).invitation
        assert invitation.is_usable
        assert invitation.episode.patient_id not in patients
        patients.add(invitation.episode.patient_id)
        for sent in Mail.objects.filter(invitation__in=parts_of(invitation)).exclude(
            pk__in=earlier
        ):
            mailed[sent.invitation.episode_id] = (message.to, sent.invitation.time_point)
    # A joint waits for the next message about another.
    waits = {
        episode.patient.id
        for episode in life.model.episodes
        if any((life.today - on).days < 7 for _code, on in episode.mails)
    }
    for episode in life.model.episodes:
        due = episode.due(life.today)
        if life.action in ("postpone", "change_schedule", "edit_schedule"):
            episode.round = []  # The form may be asked afresh.
        episode.round = [(code, on) for code, on in episode.round if code == due]
        if episode.id in mailed:
            assert episode.may_be_mailed(life.today), episode
            assert mailed[episode.id] == ([episode.patient.email], due), episode
            episode.mails.append((due, life.today))
            episode.round.append((due, life.today))
        elif episode.patient.id not in waits:
            assert not episode.must_be_mailed(life.today), episode


def got_worse_leaves_only_as_documented(life):
    """Judged from the product's own rows, so that a fault which the model shares is seen too."""
    listed = entries(life.clinic).filter(reason="worse").select_related("episode", "response")
    before, life.got_worse = life.got_worse, {entry.episode_id: entry for entry in listed}
    for pk in before.keys() - life.got_worse.keys():
        ways = _ways_out(life, before[pk], Episode.objects.get(pk=pk))
        assert any(ways.values()), f"Episode {before[pk].episode.surgeon} left in none of {[*ways]}"


def _ways_out(life, entry, episode):
    fallen, latest = entry.response, episode.latest
    is_touched = episode.pk in [each.id for each in life.touched]
    replacements = episode.patient.episodes.filter(
        joint=episode.joint,
        side=episode.side,
        procedure__in=["primary", "revision"],
        is_cancelled=False,
        treatment_date__lte=life.today,
    )
    return {
        "a review": episode.reviews.filter(reason="worse", reviewed_at=life.now).exists(),
        "a later scored form": latest
        and latest.received_at == life.now
        and latest.items_answered >= 10
        and (latest.completed_on or life.today)
        >= (fallen.completed_on or latest.completed_on or life.today),
        "the next treatment": episode.treatment_date
        and replacements.filter(treatment_date__gt=episode.treatment_date).exists(),
        "a cancellation": episode.is_cancelled,
        "a death": episode.patient.has_died,
        "a corrected form": is_touched and life.action in ("correct", "move", "void"),
        "another baseline by a new date": episode.treatment_date != entry.episode.treatment_date
        and episode.baseline_id != entry.episode.baseline_id,
    }


INVARIANTS = [
    got_worse_leaves_only_as_documented,
    only_the_right_people_are_mailed,
    kept_equals_a_rebuild,
]
