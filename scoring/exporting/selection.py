"""Which episodes and forms an export holds, and reading them a few at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from django.db.models import CharField, F, Q, QuerySet, Value
from django.db.models.functions import MD5, Cast, Concat
from django.utils.crypto import salted_hmac

from questionnaires.catalogue import OXFORD, Answer, InstrumentSpec
from questionnaires.catalogue.value_sets import ValueSet
from questionnaires.models import Clinic, Episode, Response, Wording
from questionnaires.models.instrument import spec_of
from questionnaires.models.value_set import value_set_of
from scoring.results.course import Course, course_of
from scoring.rules.totals import Result, score

EPISODES_PER_QUERY = 500


class ExportedEpisode(NamedTuple):
    episode: Episode
    number: int
    """1 for a patient's first episode in the selection."""
    course: Course
    forms: list[Response]
    """The course's, and then any from after the next treatment, so that none is lost.
    Voided forms come last, if the selection has them."""


@dataclass(frozen=True)
class Selection:
    clinic: Clinic
    spec: InstrumentSpec
    listed: QuerySet[Episode] | None = None
    """What a filtered list shows; None for the whole clinic."""
    de_identified: bool = False
    include_voided: bool = False

    @property
    def episodes(self) -> QuerySet[Episode]:
        wanted = Q(joint=self.spec.joint) if self.spec.joint else Q()
        if self.include_voided and self.spec.joint:
            # An episode's joint can be corrected once its forms are voided.
            wanted |= Q(pk__in=self._forms.exclude(voided_at=None).values("episode"))
        return episodes_of(self.clinic, self.listed).filter(wanted)

    @property
    def responses(self) -> QuerySet[Response]:
        return self._forms.filter(episode__in=self.episodes)

    @property
    def _forms(self) -> QuerySet[Response]:
        forms = Response.objects.filter(instrument=self.spec.code)
        return forms.filter(retest_of=None) if self.include_voided else forms.counted()

    def courses(self) -> Iterator[ExportedEpisode]:
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[list[ExportedEpisode]]:
        """A patient's episodes come together, oldest first."""
        number, patient_id = 0, None
        ids = self._ordered(self.episodes).values_list("pk", flat=True).iterator()
        while batch := list(islice(ids, EPISODES_PER_QUERY)):
            episodes = Episode.objects.select_related("patient").in_bulk(batch)
            forms = defaultdict(list)
            # Told the instrument, SQLite would go through all its forms for each batch.
            for form in Response.objects.filter(episode__in=batch).order_by("pk"):
                if form.instrument_id == self.spec.code and not form.retest_of_id:
                    forms[form.episode_id].append(form)
            exported = []
            for pk in batch:
                episode = episodes[pk]
                number = number + 1 if episode.patient_id == patient_id else 1
                patient_id = episode.patient_id
                course = course_of(episode, forms[pk], self.spec.code)
                misfiled = [form for form in forms[pk] if form.is_misfiled]
                voided = [form for form in forms[pk] if form.voided_at and self.include_voided]
                exported.append(
                    ExportedEpisode(episode, number, course, course.forms + misfiled + voided)
                )
            yield exported

    def _ordered(self, episodes: QuerySet[Episode]) -> QuerySet[Episode]:
        in_time = (F("treatment_date").asc(nulls_last=True), "pk")
        if not self.de_identified:
            return episodes.order_by("patient__identifier", *in_time)
        # Shuffled, or rows could be matched by position to a list of patients or operations.
        key = Value(self.pseudonym("order", ""))
        return episodes.order_by(MD5(Concat(key, Cast("patient", CharField()))), *in_time)

    @cached_property
    def wordings(self) -> dict[int | None, Wording]:
        published = Wording.objects.filter(
            edition__instrument=self.spec.code, published_at__isnull=False
        )
        return {wording.pk: wording for wording in published.select_related("edition")}

    @cached_property
    def value_set(self) -> ValueSet | None:
        return value_set_of(self.clinic, self.spec)

    @property
    def is_oxford(self) -> bool:
        return self.spec.code in OXFORD

    def result_of(self, form: Response) -> Result:
        return score(self.spec, form.answers, value_set=self.value_set)

    def answers_of(self, form: Response) -> list[Answer]:
        """A comment may name anybody, so a de-identified export has none."""
        return [None if self.de_identified and isinstance(a, str) else a for a in form.answers]

    def pseudonym(self, kind: str, value: object) -> str:
        """Keyed with the site's secret, so trying every possible value reveals nothing."""
        message = f"{self.clinic.pk} {kind} {value}"
        digest = salted_hmac("export pseudonym", message, algorithm="sha256").hexdigest()
        return f"{kind[0].upper()}-{digest[:16]}"


def episodes_of(clinic: Clinic, listed: QuerySet[Episode] | None) -> QuerySet[Episode]:
    episodes = clinic.episodes.all()
    return episodes if listed is None else episodes.filter(pk__in=listed.values("pk"))


def wording_kind(wording: Wording) -> str:
    if wording.is_sample:
        return "sample"
    return "licensed" if spec_of(wording.edition.instrument_id).is_licensed else "own"
