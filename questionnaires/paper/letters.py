"""Letters that ask a patient to answer online."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet, Subquery
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.answering.pages import ABOUT
from questionnaires.followup.invitations import invitation_to_answer
from questionnaires.followup.ladder import letters_in_round, needs_letter, owed_forms
from questionnaires.followup.links import digest
from questionnaires.followup.timing import answer_by
from questionnaires.models import Clinic, Episode, Link, User
from questionnaires.paper.codes import issue_code, letter_token
from questionnaires.wording.in_use import Use


@dataclass(frozen=True)
class Letter:
    episode: Episode
    code: str
    link: str
    last_day: date
    use: Use

    @property
    def about(self) -> str:
        return str(ABOUT.get((self.episode.joint, self.episode.side), self.episode.site_label))

    @property
    def qr_code(self) -> SafeString:
        import segno

        # Level Q still reads with a quarter lost to a fold or a smudge.
        return mark_safe(segno.make_qr(self.link, error="q").svg_inline(omitsize=True))


@transaction.atomic
def write_letter(*, actor: User, episode: Episode, instrument: str) -> Letter:
    """Earlier letters keep working. This one's code and link exist only in the result."""
    invitation = invitation_to_answer(actor=actor, episode=episode, instrument=instrument)
    code = issue_code(invitation, Link.Channel.LETTER)
    token = letter_token(code)
    Link.objects.create(invitation=invitation, digest=digest(token), channel=Link.Channel.LETTER)
    record(actor, Verb.PRINTED, Subject.LETTER, patient=episode.patient, invitation=invitation.pk)
    return Letter(
        episode=episode,
        code=code,
        link=settings.BASE_URL + reverse("answer", args=[token]),
        last_day=answer_by(invitation),
        use=(invitation.instrument_id, invitation.language),
    )


def due_for_letters(clinic: Clinic, *, everyone: bool = True) -> QuerySet[Any]:
    """Each has `printed_at`, the time of its newest letter that still works; those without lead."""
    newest = letters_in_round(clinic).order_by("-pk").values("created_at")[:1]
    return (
        (owed_forms(clinic) if everyone else owed_forms(clinic, needs_letter))
        .annotate(printed_at=Subquery(newest))
        .select_related("patient")
        .order_by(F("printed_at").asc(nulls_first=True), "patient__search_text", "pk")
    )
