"""The patient's link. It sets no cookie, so the scores are in the reply to the date of birth."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.mail import EmailMessage
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from questionnaires.access.audit import Origin, Subject, Verb, record
from questionnaires.access.rate_limit import RateLimit, client_address
from questionnaires.answering import pages
from questionnaires.answering.lookup import token_in
from questionnaires.answering.views import WRONG_LINKS
from questionnaires.followup.addresses import name_to_show
from questionnaires.followup.messages import from_clinic
from questionnaires.models import Episode
from questionnaires.models.progress import ProgressLink
from questionnaires.paper.tablet import is_tablet
from scoring.progress.links import LASTS, find_progress_link, has_form_open, is_right_date
from scoring.progress.patient_story import Story

WRONG_DATES = RateLimit("wrong dates of birth for one link", 5, timedelta(minutes=15))

UNREADABLE = gettext_lazy("Please type the day, the month and all four digits of the year.")
WRONG = gettext_lazy(
    "That is not the date of birth that we have. Please check it, or ask your clinic."
)
WAIT = gettext_lazy("There have been too many wrong tries. Please wait 15 minutes and try again.")


@login_not_required
@csrf_exempt  # No cookie is involved.
@require_http_methods(["GET", "HEAD", "POST"])
def progress(request: HttpRequest, token: str) -> HttpResponse:
    link = None if is_tablet(request) else find_progress_link(token_in(token))
    if link is None:
        status = 404 if WRONG_LINKS.allow(client_address(request)) else 429
        language = pages.chosen_language(request)
        response = pages.page(request, "progress/patient_closed", language, status=status)
    else:
        response = _behind_date_of_birth(request, link)
    response["Referrer-Policy"] = "no-referrer"
    return response


def _behind_date_of_birth(request: HttpRequest, link: ProgressLink) -> HttpResponse:
    episode = link.episode
    language = pages.chosen_language(request, episode.patient.language)

    def ask(error: Any = "", status: int = 200) -> HttpResponse:
        context = {"clinic": episode.clinic, "error": error, "typed": request.POST}
        return pages.page(request, "progress/patient_gate", language, status=status, **context)

    if request.method != "POST":
        return ask()
    if (typed := _typed_date(request)) is None:
        return ask(UNREADABLE)
    if WRONG_DATES.is_reached(link.digest):
        return ask(WAIT, status=429)
    if not is_right_date(link, typed):
        WRONG_DATES.allow(link.digest)
        return ask(WRONG)
    if has_form_open(episode.patient):
        return pages.page(request, "progress/patient_later", language, clinic=episode.clinic)
    record(
        Origin.PATIENT, Verb.VIEWED, Subject.PROGRESS, patient=episode.patient, episode=episode.pk
    )
    return progress_page(request, episode, language)


def _typed_date(request: HttpRequest) -> date | None:
    year, month, day = (request.POST.get(name, "").strip(" .") for name in ("year", "month", "day"))
    with suppress(ValueError, OverflowError):
        return date(int(year), int(month), int(day)) if len(year) == 4 else None
    return None


def progress_page(
    request: HttpRequest, episode: Episode, language: str, **context: Any
) -> HttpResponse:
    context |= {"clinic": episode.clinic, "episode": episode, "story": Story(episode)}
    return pages.page(request, "progress/patient_page", language, **context)


def progress_mail(episode: Episode, link: str) -> EmailMessage:
    """As a form's mail, it names no joint and holds no score."""
    patient, clinic = episode.patient, episode.clinic
    language = patient.language
    with translation.override(language):
        subject = _("Your own results from %(clinic)s") % {"clinic": " ".join(clinic.name.split())}
        if name := name_to_show(patient):
            subject = _("For %(patient)s:") % {"patient": name} + " " + subject
        body = _(
            "If you would like to see what your answers show, open this link by %(date)s. "
            "It asks for your date of birth."
        ) % {"date": date_format(clinic.today() + LASTS - timedelta(days=1))}
    return EmailMessage(
        subject,
        f"{body}\n\n{link}\n\n{clinic.name}\n",
        to=[patient.email],
        headers={"Auto-Submitted": "auto-generated", "Content-Language": language},
        **from_clinic(clinic),
    )
