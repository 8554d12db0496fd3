"""The demo clinic: made-up patients whose courses run up to today.

Rows are written in bulk, and filed by the same rules as real forms.
"""

from datetime import date, datetime, time, timedelta
from random import Random

from django.db import transaction
from django.utils import timezone
from django.utils.text import slugify

from oxford_proms.demo import courses, programme
from oxford_proms.demo.names import FAMILY_NAMES, GIVEN_NAMES
from questionnaires.catalogue import OKS_APQ, OXFORD, Answer
from questionnaires.followup.presets import LROI, NHS, add_preset_schedules
from questionnaires.followup.refiling import refile
from questionnaires.followup.time_points import (
    time_points_of,
)
from questionnaires.models import Clinic, Episode, Invitation, Patient, Response, TimePoint
from questionnaires.models.clinic import Notice
from questionnaires.models.mail import Mail
from questionnaires.wording.published import live_wordings

DEMO_CODE = "demo"

# Joint, surgeon, patients, and the points that the surgeon's patients gain less than others.
CASELOADS = [
    ("knee", "Ms Okafor", 64, -1),
    ("knee", "Mr Whitfield", 62, 0),
    ("knee", "Dr Lindner", 60, 0),
    ("knee", "Mr Ashworth", 60, 7),
    ("hip", "Dr Verhoeven", 60, 0),
    ("hip", "Ms Okafor", 30, 0),
    ("shoulder", "Ms Raman", 44, 0),
]
PROCEDURE_WEIGHTS = {"primary": 94, "other_surgery": 3, "non_surgical": 3}
SHOULDER_WEIGHTS = {"primary": 40, "other_surgery": 40, "non_surgical": 20}
NOTICES = {
    "en": "This is a demo, so enter nothing about a real person.\n\n"
    "A real clinic puts its own text here.",
    "de": "Dies ist eine Demo. Geben Sie keine Daten echter Personen ein.\n\n"
    "Bei einer echten Klinik steht hier ihr eigener Text.",
    "nl": "Dit is een demo. Vul geen gegevens van echte personen in.\n\n"
    "Bij een echte kliniek staat hier haar eigen tekst.",
}
RECENT_FORMS_WITH_GAPS = 3
"""Too many gaps to score, and new enough to be sent back for the rest."""


@transaction.atomic
def seed_demo() -> Clinic:
    clinic = Clinic.objects.create(
        code=DEMO_CODE,
        name="Riverside Orthopaedics",
        phone="01632 960123",
        email="outcomes@example.org",
        is_demo=True,
    )
    add_preset_schedules(clinic)
    programme.add_sets(clinic)
    for language, text in NOTICES.items():
        for kind in Notice.Kind:
            clinic.notices.create(kind=kind, language=language, text=text)
    for name in sorted({surgeon for _joint, surgeon, *_rest in CASELOADS}):
        clinic.surgeons.create(name=name)
    demo = _Demo(clinic)
    for joint, surgeon, patients, handicap in CASELOADS:
        for _ in range(patients):
            demo.add_case(joint, surgeon, handicap)
    demo.save()
    return clinic


class _Demo:
    def __init__(self, clinic: Clinic) -> None:
        self.clinic, self.today = clinic, clinic.today()
        # The same people on every machine, so that a screenshot or a manual can name them.
        self.chance = Random(2026)
        self.schedules = {row.name: row for row in clinic.schedules.prefetch_related("time_points")}
        self.wordings = {code: live_wordings(code) for code in OXFORD}
        self.patients: dict[str, Patient] = {}
        self.episodes: list[tuple[Episode, list[Response]]] = []
        self.invitations: list[Invitation] = []
        self.recent_gaps = 0

    def add_case(self, joint: str, surgeon: str, handicap: float) -> None:
        chance = self.chance
        weights = SHOULDER_WEIGHTS if joint == "shoulder" else PROCEDURE_WEIGHTS
        procedure = chance.choices(list(weights), list(weights.values()))[0]
        side, other_side = chance.sample(Episode.Side.values, 2)
        days_ago = round(chance.triangular(-70, 900, 420))
        patient = self._patient()

        def episode(side: str, procedure: str, days_ago: int) -> Episode:
            return Episode(
                patient=patient,
                clinic=self.clinic,
                joint=joint,
                side=side,
                procedure=procedure,
                surgeon=surgeon,
                treatment_date=self.today - timedelta(days_ago),
                # The Dutch schedule has no six-month hip form, which the funnel plot needs.
                schedule=self.schedules[NHS if joint == "hip" else LROI],
            )

        recovery = courses.make_up_recovery(chance, joint, procedure, handicap)
        self._follow(episode(side, procedure, days_ago), recovery)
        failed = recovery.total_on(365) < recovery.before + 3
        if procedure == "primary" and days_ago > 520 and failed:
            again = episode(side, "revision", days_ago - chance.randint(470, 540))
            self._follow(again, courses.make_up_recovery(chance, joint, "revision", 0))
        elif chance.random() < 0.09:
            again = episode(other_side, procedure, max(days_ago - chance.randint(150, 400), -45))
            self._follow(again, courses.make_up_recovery(chance, joint, procedure, handicap))

    def _patient(self) -> Patient:
        chance = self.chance
        language = chance.choices(["en", "de", "nl"], [3, 1, 1])[0]
        sex = chance.choices(["female", "male"], [57, 43])[0]
        patient = Patient(
            clinic=self.clinic,
            identifier=f"RO{104000 + 37 * len(self.patients) + chance.randrange(37)}",
            given_name=chance.choice(GIVEN_NAMES[language, sex].split()),
            family_name=chance.choice(FAMILY_NAMES[language].split(", ")),
            date_of_birth=self.today - timedelta(round(chance.triangular(48, 90, 72) * 365.25)),
            sex=sex,
            language=language,
            consent=Patient.Consent.GIVEN,
        )
        if patient.name in self.patients:
            return self._patient()
        if chance.random() < 0.8:
            patient.email = f"{slugify(patient.name.casefold()).replace('-', '.')}@example.org"
        patient.set_lookup_fields()
        self.patients[patient.name] = patient
        return patient

    def _follow(self, episode: Episode, recovery: courses.Recovery) -> None:
        """Ask at each time point that has come, and answer as patients do."""
        chance = self.chance
        forms: list[Response] = []
        self.episodes.append((episode, forms))
        treated = episode.treatment_date or self.today
        asks_activity = episode.joint == "knee" and chance.random() < 0.2
        for point in time_points_of(episode):
            sent = treated + timedelta(point.send_day)
            if sent >= self.today:
                return
            invitation = self._invite(episode, episode.main_instrument.code, point.code, sent)
            invitation.expires_at = self._noon(treated + timedelta(point.closes_day))
            day = self._answer_day(point)
            on, fate = treated + timedelta(day), chance.random()
            if on >= self.today or fate < (0.03 if day <= 0 else 0.11):
                continue
            if fate > 0.992:
                invitation.status, invitation.closed_at = Invitation.Status.DECLINED, self._noon(on)
                return
            total = recovery.total_on(day) + chance.gauss(0, 1.1)
            form = self._answer(invitation, total, on)
            forms.append(form)
            if asks_activity:
                extra = self._invite(episode, OKS_APQ.code, point.code, sent)
                forms.append(self._answer(extra, 1.15 * total - 13, on))
            if day < -9 and on + timedelta(7) < self.today and chance.random() < 0.3:
                extra = self._invite(episode, form.instrument_id, point.code, on + timedelta(5))
                retest = self._answer(extra, total + chance.gauss(0, 2.6), on + timedelta(7))
                retest.retest_of = extra.retest_of = form
                forms.append(retest)

    def _answer_day(self, point: TimePoint) -> int:
        if point.send_day > 0 and self.chance.random() < 0.02:
            return point.closes_day + self.chance.randint(2, 9)
        return point.send_day + min(round(self.chance.expovariate(1 / 6)), 20)

    def _invite(self, episode: Episode, instrument: str, time_point: str, on: date) -> Invitation:
        invitation = Invitation(
            episode=episode,
            instrument_id=instrument,
            language=episode.patient.language,
            time_point=time_point,
            created_at=self._noon(on),
            expires_at=self._noon(on + timedelta(self.clinic.link_days)),
        )
        self.invitations.append(invitation)
        return invitation

    def _answer(self, invitation: Invitation, total: float, on: date) -> Response:
        episode = invitation.episode
        offline = self.chance.choice([Response.Source.PAPER] * 3 + [Response.Source.TABLET])
        invitation.status, invitation.closed_at = Invitation.Status.COMPLETED, self._noon(on)
        form = Response(
            episode=episode,
            instrument_id=invitation.instrument_id,
            invitation=invitation,
            source=Response.Source.WEB if episode.patient.email else offline,
            wording=self.wordings[invitation.instrument_id][invitation.language],
            language=invitation.language,
            completed_on=on,
            received_at=self._noon(on),
        )
        form.set_answers(
            self._with_slips(form, courses.answers_near(self.chance, form.spec, total))
        )
        return form

    def _with_slips(self, form: Response, answers: list[Answer]) -> list[Answer]:
        chance, slip = self.chance, self.chance.random()
        is_recent = timezone.now() - form.received_at < timedelta(14)
        if is_recent and self.recent_gaps < RECENT_FORMS_WITH_GAPS and slip > 0.7:
            self.recent_gaps += 1
            return courses.with_gaps(chance, answers, 4)
        if slip < 0.003:
            return courses.with_gaps(chance, answers, chance.randint(3, 6))
        if slip < 0.06:
            return courses.with_gaps(chance, answers, chance.choice([1, 1, 2]))
        if form.source == Response.Source.PAPER and slip < 0.2:
            return courses.with_double_tick(chance, answers)
        return answers

    def _noon(self, day: date) -> datetime:
        return datetime.combine(day, time(12), self.clinic.zone)

    def save(self) -> None:
        episodes = [episode for episode, _forms in self.episodes]
        responses = [form for _episode, forms in self.episodes for form in forms]
        programme.add_contact_details(self.patients.values())
        messages = list(programme.chase(responses))
        responses += list(programme.further_forms(responses))
        Patient.objects.bulk_create(self.patients.values())
        Episode.objects.bulk_create(episodes)
        # A retest and its invitation point at the first form, which must be stored before them.
        for are_retests in (False, True):
            Invitation.objects.bulk_create(
                row for row in self.invitations if bool(row.retest_of) == are_retests
            )
            Response.objects.bulk_create(
                row for row in responses if bool(row.retest_of) == are_retests
            )
        Mail.objects.bulk_create(messages)
        refile(*(episode.pk for episode in episodes))
