"""What the demo clinic collects beside the Oxford scores, and its other ways to reach patients."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from random import Random

from questionnaires.catalogue import Answer
from questionnaires.followup.presets import LROI
from questionnaires.models import Clinic, Episode, Link, Patient, Response
from questionnaires.models.mail import Mail
from questionnaires.wording.published import all_live_wordings

SETS = {"pre": ["pain"], "12m": ["pain", "satisfaction", "comment"]}

COMMENTS = {
    "en": "It has been swollen and warm since the weekend. Should I come in?",
    "de": "Nachts tut es wieder mehr weh. Ist das normal?",
    "nl": "Ik kan weer fietsen. Hartelijk dank aan het hele team.",
}


def add_sets(clinic: Clinic) -> None:
    for code, also in SETS.items():
        points = clinic.schedules.get(name=LROI).time_points.filter(code=code)
        points.update(also=dict.fromkeys(Episode.Joint.values, also))


def add_contact_details(patients: Iterable[Patient]) -> None:
    """The numbers are from the ranges that Ofcom keeps for fiction."""
    chance = Random(15)
    for number, patient in enumerate(patients):
        if chance.random() < 0.6:
            patient.mobile = f"+447700900{number:03}"
        if chance.random() < 0.6:
            patient.landline = f"+441632960{number:03}"
        patient.street = f"{chance.randint(1, 90)} {chance.choice(['Mill', 'Ferry', 'Weir'])} Lane"
        patient.postcode, patient.town = "ZZ1 1ZZ", "Riverside"


def chase(forms: Iterable[Response]) -> Iterator[Mail]:
    """The messages that came before each answer. The slowest patients were rung."""
    for form in forms:
        invitation, patient = form.invitation, form.episode.patient
        if not invitation or form.source != Response.Source.WEB:
            continue
        weeks = (form.received_at - invitation.created_at).days // 7
        for week in range(min(weeks, 2) + 1):
            channel = Link.Channel.TEXT if week and patient.mobile else Link.Channel.MAIL
            sent = invitation.created_at + timedelta(weeks=week)
            yield Mail(
                invitation=invitation, status=Mail.Status.SENT, tried_at=sent, channel=channel
            )
        if weeks >= 2 and patient.landline:
            form.source, form.answered_by = Response.Source.TELEPHONE, Response.AnsweredBy.PATIENT


def further_forms(forms: Iterable[Response]) -> Iterator[Response]:
    """Answers that go with each Oxford form's. EQ-5D is as if imported, for want of its wording."""
    chance, live, comments = Random(14), all_live_wordings(), dict(COMMENTS)

    def near(well: float, worst: int, best: int) -> int:
        return round(worst + (best - worst) * min(max(well + chance.gauss(0, 0.13), 0), 1))

    for form in forms:
        invitation, points = form.invitation, [a for a in form.answers if isinstance(a, int)]
        if not invitation or form.retest_of or form.spec is not form.episode.main_instrument:
            continue
        well = sum(points) / (4 * len(points))
        answers: dict[str, list[Answer]] = {
            "eq5d-3l": [*(near(well + 0.15, 3, 1) for _ in range(5)), near(well, 40, 95)]
        }
        is_dutch_plan = str(form.episode.schedule) == LROI
        also = SETS.get(invitation.time_point, []) if is_dutch_plan else []
        if "pain" in also:
            answers["pain"] = [near(well + 0.2, 10, 0), near(well, 10, 0)]
        if "satisfaction" in also:
            answers["satisfaction"] = [near(well + 0.05, 0, 10)]
        is_recent = form.received_at.date() > form.episode.clinic.today() - timedelta(60)
        if "comment" in also and is_recent and form.language in comments:
            answers["comment"] = [comments.pop(form.language)]
        for code, given in answers.items():
            further = Response(
                episode=form.episode,
                instrument_id=code,
                wording=live.get((code, form.language)),
                source=form.source if (code, form.language) in live else Response.Source.IMPORT,
                language=form.language,
                completed_on=form.completed_on,
                received_at=form.received_at,
            )
            further.set_answers(given)
            yield further
