"""Letters that ask a patient to answer online."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet, Subquery
from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import SafeString, mark_safe

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.followup.groups import parts_of
from questionnaires.followup.invitations import (
    invitation_for_all_due,
)
from questionnaires.followup.ladder import letters_in_round, needs_letter, owed_forms
from questionnaires.followup.links import digest
from questionnaires.followup.own_texts import Text, kind_of, minutes_for, own_text, shared_values
from questionnaires.followup.timing import answer_by
from questionnaires.models import Clinic, Episode, Invitation, Link, Patient, User
from questionnaires.models.own_text import Letterhead
from questionnaires.paper.codes import issue_code, letter_token
from questionnaires.paper.envelope import address_lines, type_size
from questionnaires.paper.letter_text import CODE, about, around_code, salutation, standard_letter


@dataclass(frozen=True)
class Letter:
    patient: Patient
    leads: Sequence[Invitation]
    """What its code opens, one for each joint. A preview has none."""
    code: str
    link: str
    last_day: date
    minutes: int
    is_reminder: bool
    own: Text | None
    letterhead: Letterhead

    @property
    def episode(self) -> Episode:
        return self.leads[0].episode

    @property
    def values(self) -> dict[str, str]:
        values = shared_values(self.patient.clinic, self.last_day, self.minutes)
        return values | {"salutation": salutation(self.patient), "code": CODE}

    @property
    def text(self) -> Text:
        if self.own:
            return self.own.filled(self.values)
        return standard_letter(self.is_reminder, self.values)

    @property
    def about(self) -> str:
        return about([lead.episode for lead in self.leads])

    @property
    def paragraphs(self) -> list[SafeString]:
        return around_code(self.text.body, self.values["date"])

    @property
    def address(self) -> list[str]:
        return address_lines(self.patient)

    @property
    def address_size(self) -> int:
        return type_size(self.address, self.letterhead.position)

    @property
    def code_address(self) -> str:
        return (settings.BASE_URL + reverse("code")).removeprefix("https://").rstrip("/")

    @property
    def privacy_address(self) -> str:
        place = [self.patient.clinic.code, self.patient.language]
        return settings.BASE_URL + reverse("privacy_notice", args=place)

    @property
    def qr_code(self) -> SafeString:
        import segno

        # Level Q still reads with a quarter lost to a fold or a smudge.
        return mark_safe(segno.make_qr(self.link, error="q").svg_inline(omitsize=True))


@transaction.atomic
def write_letter(
    *, actor: User, episode: Episode, instrument: str, letterhead: Letterhead | None = None
) -> Letter:
    """One letter for all the patient's joints that are due together with this one.

    Earlier letters keep working. This one's code and link exist only in the result. A batch shares
    one `letterhead`.
    """
    patient, clinic = episode.patient, episode.clinic
    leads = [invitation_for_all_due(actor=actor, episode=episode, instrument=instrument)]
    parts = parts_of(leads[0])
    leads += [each for each in parts if each.is_usable and not (each.part_of_id or each in leads)]
    # A letter that is printed again because the first went wrong is no reminder.
    earlier = timezone.now() - timedelta(days=clinic.reminder_days)
    letters = leads[0].short_codes.filter(channel=Link.Channel.LETTER)
    is_reminder = letters.filter(created_at__lte=earlier).exists()
    # Each joint's form counts as written to. One code is enough to print, since it opens them all.
    code, *_unprinted = [_issue(actor, lead) for lead in leads]
    return Letter(
        patient=patient,
        leads=leads,
        code=code,
        link=settings.BASE_URL + reverse("answer", args=[letter_token(code)]),
        last_day=min(map(answer_by, leads)),
        minutes=minutes_for(parts),
        is_reminder=is_reminder,
        own=own_text(clinic, kind_of("letter", is_reminder), patient.language),
        letterhead=letterhead or Letterhead.of(clinic),
    )


def _issue(actor: User, lead: Invitation) -> str:
    code = issue_code(lead, Link.Channel.LETTER)
    token = letter_token(code)
    Link.objects.create(invitation=lead, digest=digest(token), channel=Link.Channel.LETTER)
    record(actor, Verb.PRINTED, Subject.LETTER, patient=lead.episode.patient, invitation=lead.pk)
    return code


def due_for_letters(clinic: Clinic, *, everyone: bool = True) -> QuerySet[Any]:
    """Each has `printed_at`, the time of its newest letter that still works; those without lead."""
    newest = letters_in_round(clinic).order_by("-pk").values("created_at")[:1]
    return (
        (owed_forms(clinic) if everyone else owed_forms(clinic, needs_letter))
        .annotate(printed_at=Subquery(newest))
        .select_related("patient")
        .order_by(F("printed_at").asc(nulls_first=True), "patient__search_text", "pk")
    )
