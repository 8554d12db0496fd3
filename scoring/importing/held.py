"""A patient with their episodes and responses, in memory while an import works on them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef
from django.utils.dateparse import parse_date

from questionnaires import rows
from questionnaires.catalogue.specs import frozen
from questionnaires.clinic.changes import as_text
from questionnaires.models import Clinic, Episode, Invitation, Patient, Response
from questionnaires.models.correction import Correction
from questionnaires.models.listed import ListedEpisode, ListedPatient
from scoring.importing.history import History, load_histories
from scoring.importing.records import Form


class Place(NamedTuple):
    """What tells a patient's episodes apart, as text."""

    joint: str
    side: str
    treatment_date: str

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Place":
        return cls(*(as_text(values.get(name)) for name in cls._fields))


@dataclass(eq=False, kw_only=True)
class Held:
    history: History = field(default_factory=History)
    filled: dict[str, Any] = field(default_factory=dict)
    """The values that are taken from the file."""
    changed: set[str] = field(default_factory=set)
    """The names of those that replace another value."""
    relisted: dict[int, Any] = field(default_factory=dict)
    """The stored listings that need saving, by their keys."""

    def remember(self, listing: ListedPatient | ListedEpisode, name: str, text: str) -> None:
        if listing.said.get(name) != text:
            listing.said[name] = text
            if listing.pk:
                self.relisted[listing.pk] = listing


@dataclass(eq=False)
class HeldEpisode(Held):
    """An episode and its responses."""

    episode: Episode
    stored: list[Response] = field(default_factory=list)
    originals: list[Response] = field(default_factory=list)
    """Responses as they were before staff corrected or moved them."""
    was_invited: bool = False
    added: list[tuple[int, Response]] = field(default_factory=list)
    """New responses, each with its row."""
    matched: list[Response] = field(default_factory=list)
    """The stored responses that a row has turned out to repeat."""
    listings: list[ListedEpisode] = field(default_factory=list)
    given: dict[str, Any] = field(default_factory=dict)
    """What the file's rows have said of it so far."""
    first_row: int = 0
    """0 until the file mentions the episode."""
    key: str = ""

    @property
    def place(self) -> Place:
        return Place.of(vars(self.episode))

    @property
    def earlier_places(self) -> list[Place]:
        """Where files have had it or, if none has, where it was before staff changed it."""
        if self.listings:
            return [Place.of(listing.said) for listing in self.listings]
        places = [self.place]
        for _day, replaced in self.history.edits:
            places.append(Place.of(places[-1]._asdict() | replaced))
        return places[1:]

    @property
    def responses(self) -> list[Response]:
        return [*self.stored, *(response for _, response in self.added)]

    def repeats(self, form: Form, *, in_file: bool = False) -> list[Response]:
        """The responses that are this same form. One that was voided must not come back."""
        return [
            response
            for response in (self.responses if in_file else self.stored) + self.originals
            if is_same_occasion(form, response) and frozen(response.answers) == form.answers
        ]


@dataclass(eq=False)
class HeldPatient(Held):
    patient: Patient
    cases: list[HeldEpisode] = field(default_factory=list)
    removed: list[HeldEpisode] = field(default_factory=list)
    """Stand-ins for the episodes that staff have removed."""
    listings: dict[str, ListedPatient] = field(default_factory=dict)

    def additions(self) -> dict[str, int]:
        counts = {
            "patients": int(not self.patient.pk),
            "episodes": sum(not case.episode.pk for case in self.cases),
            "responses": sum(len(case.added) for case in self.cases),
        }
        return {name: count for name, count in counts.items() if count}


def is_same_occasion(form: Form, response: Response) -> bool:
    if form.instrument != response.instrument_id:
        return False
    if form.completed_on and response.completed_on:
        return form.completed_on == response.completed_on
    if form.time_point:
        return form.time_point in (response.stated_time_point, response.time_point)
    return not (response.stated_time_point or response.time_point)


def load_held(clinic: Clinic, patients: Iterable[Patient], *, lock: bool) -> dict[int, HeldPatient]:
    """Seven queries for any number of patients."""
    held_patients = {patient.pk: HeldPatient(patient) for patient in patients}
    of_patients, of_episodes = load_histories(clinic, list(held_patients))
    for pk in of_patients:
        held_patients[pk].history = of_patients[pk]
        held_patients[pk].removed = [
            HeldEpisode(_stand_in(was), history=of_episodes[was["episode"]])
            for was in of_patients[pk].removed
        ]
    episodes = Episode.objects.filter(patient__in=list(held_patients)).order_by("pk")
    invited = episodes.annotate(invited=Exists(Invitation.objects.filter(episode=OuterRef("pk"))))
    cases = {}
    for episode in invited.select_for_update() if lock else invited:
        held = held_patients[episode.patient_id]
        episode.patient, episode.clinic = held.patient, clinic
        cases[episode.pk] = HeldEpisode(
            episode, was_invited=episode.invited, history=of_episodes[episode.pk]
        )
        held.cases.append(cases[episode.pk])
    for response in rows.select(Response, "episode_id", cases):
        cases[response.episode_id].stored.append(response)
    for response in _originals(list(held_patients)):
        if response.episode_id in cases:
            cases[response.episode_id].originals.append(response)
    for listed in rows.select(ListedPatient, "patient_id", held_patients):
        held_patients[listed.patient_id].listings[listed.key] = listed
    for listing in rows.select(ListedEpisode, "patient_id", held_patients):
        if listing.episode_id in cases:
            cases[listing.episode_id].listings.append(listing)
        else:
            gone = HeldEpisode(_stand_in(listing.said), listings=[listing])
            held_patients[listing.patient_id].removed.append(gone)
    return held_patients


def _stand_in(values: Mapping[str, Any]) -> Episode:
    joint, side, day = Place.of(values)
    procedure = values.get("procedure", "")
    return Episode(joint=joint, side=side, treatment_date=parse_date(day), procedure=procedure)


def _originals(patients: list[int]) -> Iterable[Response]:
    """Undoes the corrections of the responses that these patients have or once had."""
    touched = Correction.objects.filter(filed_under__in=patients)
    corrections = Correction.objects.filter(response__in=touched.values("response"))
    undone: dict[int, Response] = {}
    for correction in corrections.select_related("response").order_by("-pk"):
        response = undone.setdefault(correction.response_id, correction.response)
        before = correction.before
        if correction.kind == Correction.Kind.MOVED:
            response.episode_id = before.get("episode")
            response.stated_time_point = before.get("time_point", response.stated_time_point)
        elif correction.kind == Correction.Kind.ANSWERS:
            response.set_answers(before["answers"])
            response.completed_on = parse_date(before["completed_on"] or "")
        if response.completed_on is None:
            response.time_point = response.stated_time_point
    return undone.values()
