"""A study of one wording in one clinic. Each patient counts once, so that cases are independent."""

from datetime import date
from typing import IO

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils.formats import date_format

from questionnaires.catalogue import OXFORD
from questionnaires.languages import language_name
from questionnaires.models import Clinic, Patient, Response, Wording
from questionnaires.models.response import ITEM_FIELDS
from questionnaires.models.schedule import BEFORE
from questionnaires.phrases import Phrase, gettext_noop
from questionnaires.tables.dates import age_on
from scoring.validation import texts
from scoring.validation.columns import read_measures, suspect_codes
from scoring.validation.stored_measures import Occasion, stored_measures
from scoring.validation.study import Pair, Study

ANY_TIME, AFTER = "", "after"
STAGES = {
    ANY_TIME: gettext_noop("Each patient’s first form"),
    BEFORE: gettext_noop("Each patient’s first form before treatment"),
    AFTER: gettext_noop("Each patient’s first form after treatment"),
}


def usable_forms(clinic: Clinic) -> QuerySet[Response]:
    """First forms with a known wording.

    One that was sent back for its gaps counts as it first came in, or no gap would ever show.
    """
    replacement = Response.objects.filter(invitation__completes=OuterRef("pk"), voided_at=None)
    return Response.objects.filter(
        Q(voided_at=None) | Exists(replacement),
        retest_of=None,
        instrument__in=OXFORD,
        wording__isnull=False,
        episode__clinic=clinic,
        episode__is_cancelled=False,
    ).exclude(episode__patient__consent=Patient.Consent.WITHDRAWN)


def describe(wording: Wording) -> Phrase:
    template = (
        gettext_noop("%(instrument)s, %(language)s, edition %(edition)s (sample wording)")
        if wording.is_sample
        else gettext_noop("%(instrument)s, %(language)s, edition %(edition)s")
    )
    return Phrase(
        template,
        {
            "instrument": OXFORD[wording.edition.instrument_id].abbreviation,
            "language": language_name(wording.language),
            "edition": wording.edition.number,
        },
    )


class ClinicStudy:
    def __init__(self, clinic: Clinic, wording: Wording, stage: str = ANY_TIME) -> None:
        self.study = Study(OXFORD[wording.edition.instrument_id])
        self._items = ITEM_FIELDS[: len(self.study.spec.items)]
        self._identifiers: list[str] = []
        self._occasions: list[Occasion] = []
        self.measure_cautions: list[Phrase] = []
        """Those of the study's cautions that the page repeats beside the upload."""
        forms = usable_forms(clinic).filter(_at_stage(stage), wording=wording)
        self._add_first_forms(forms)
        self.study.measures = stored_measures(clinic, self.study.spec, self._occasions)
        self._add_retests(forms, wording)
        self._add_notes(clinic, wording, stage)

    def add_measures(self, file: IO[bytes]) -> None:
        """From a table with a row for each patient. Nothing of it is stored."""
        study = self.study
        names, by_patient = read_measures(file)
        uploaded = {
            name: [by_patient.get(patient, {}).get(name) for patient in self._identifiers]
            for name in names
        }
        study.measures |= uploaded
        self.measure_cautions = list(suspect_codes(uploaded))
        if unmatched := len(by_patient.keys() - set(self._identifiers)):
            text = gettext_noop("Rows left out because no form here has their patient ID: %(n)s.")
            self.measure_cautions.append(Phrase(text, {"n": unmatched}))
        study.cautions += self.measure_cautions

    def _add_first_forms(self, forms: QuerySet[Response]) -> None:
        about = (f"episode__patient__{name}" for name in ("identifier", "sex", "date_of_birth"))
        rows = forms.order_by(F("completed_on").asc(nulls_last=True), "pk").values_list(
            *about, "episode", "time_point", "completed_on", *self._items
        )
        study, seen = self.study, set()
        for identifier, sex, born, episode, time_point, day, *points in rows.iterator():
            if identifier in seen:
                continue
            seen.add(identifier)
            self._identifiers.append(identifier)
            self._occasions.append(Occasion(episode, time_point, day))
            study.forms.append(tuple(points))
            if sex:
                study.sexes[sex] += 1
            if born and day:
                study.ages.append(age_on(day, born))

    def _add_retests(self, forms: QuerySet[Response], wording: Wording) -> None:
        retests = Response.objects.filter(retest_of__in=forms, voided_at=None)
        pairs: dict[int, Pair] = {}
        unfit = 0
        for retest in retests.select_related("retest_of", "episode").order_by("pk"):
            first, treated = retest.retest_of, retest.episode.treatment_date
            assert first is not None
            start, end = first.completed_on or date.min, retest.completed_on or date.max
            if retest.wording_id != wording.pk or (treated and start <= treated < end):
                unfit += 1
                continue
            days = (end - start).days if first.completed_on and retest.completed_on else None
            pair = Pair(self._points(first), self._points(retest), days)
            pairs.setdefault(retest.episode.patient_id, pair)
        self.study.pairs = list(pairs.values())
        if unfit:
            text = gettext_noop(
                "Retests left out because the wording differed or the treatment came between the "
                "two forms: %(n)s."
            )
            self.study.cautions.append(Phrase(text, {"n": unfit}))

    def _points(self, form: Response) -> tuple[int | None, ...]:
        return tuple(getattr(form, name) for name in self._items)

    def _add_notes(self, clinic: Clinic, wording: Wording, stage: str) -> None:
        about = {
            "clinic": clinic.name,
            "day": date_format(clinic.today()),
            "wording": describe(wording),
        }
        who = gettext_noop(
            "%(forms)s in this wording, and one retest. Voided forms, cancelled episodes and "
            "patients who refused or withdrew are left out."
        )
        self.study.sources += [
            Phrase("%(clinic)s, %(day)s: %(wording)s.", about),
            Phrase(who, {"forms": Phrase(STAGES[stage])}),
        ]
        if wording.is_sample:
            self.study.cautions.insert(0, Phrase(texts.SAMPLE_WORDING))


def _at_stage(stage: str) -> Q:
    """A form from the day of treatment came before it. Without dates, its time point decides."""
    treated = F("episode__treatment_date")
    is_undated = Q(completed_on=None) | Q(episode__treatment_date=None)
    # As in the course, a form with no time point can be the baseline only where nothing says more.
    timed = Response.objects.counted().filter(episode=OuterRef("episode")).exclude(time_point="")
    looks_early = Q(time_point=BEFORE) | Q(
        ~Exists(timed), time_point="", episode__treatment_date=None
    )
    return {
        ANY_TIME: Q(),
        BEFORE: Q(completed_on__lte=treated) | (is_undated & looks_early),
        AFTER: Q(completed_on__gt=treated) | (is_undated & ~looks_early),
    }[stage]
