"""Links that ask for more than one form."""

from django.db import transaction

from questionnaires.access.audit import Origin
from questionnaires.followup.groups import join
from questionnaires.followup.invitations import ask_for_form
from questionnaires.followup.links import issue_path
from questionnaires.models.instrument import spec_of
from questionnaires.wording.slots import slots_of
from tests.factories import make_episode
from tests.questionnaires.wording.support import publish


def load_text(instrument, language="en"):
    """Stands in for a licensed wording."""
    texts = {slot.key: f"Text {slot.key}" for slot in slots_of(spec_of(instrument))}
    return publish(language, instrument, **texts, licence_reference="Test")


def ask(*also, episode=None, instrument="oks"):
    episode = episode or make_episode()
    return ask_for_form(actor=Origin.COMMAND, episode=episode, instrument=instrument, also=also)


def link_for(*also, **options):
    return issue_path(ask(*also, **options))


def both_knees(*also):
    """The two leads, left first."""
    left = make_episode()
    right = make_episode(left.patient, side="right")
    leads = [ask(*also, episode=episode) for episode in (left, right)]
    with transaction.atomic():
        join(leads)
    return leads
