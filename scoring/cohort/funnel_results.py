"""A funnel with its table and notes, for the funnel page and the annual report."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count, product
from statistics import fmean
from string import ascii_uppercase
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from questionnaires.models import Clinic, Episode, Patient
from questionnaires.models.kept import Pair
from scoring.charts.funnel import SMALLEST_DRAWN, drawn, funnel_chart, verdict_in_words
from scoring.charts.score_format import ScoreFormat, fixed
from scoring.cohort.missing import count_missing_by
from scoring.cohort.operations import read_operations
from scoring.cohort.wording_kinds import count_kinds, wording_notice
from scoring.results.before_surgery import INPUT_LABELS
from scoring.results.course import SIX_MONTHS
from scoring.results.exhibits import Cell, ChartWithTable, cell
from scoring.statistics import adjustment
from scoring.statistics.funnel import Operations, Outlier, compare_providers
from scoring.statistics.prediction import CREDIT

SURGEON, CLINIC, PROVIDER = "surgeon", "clinic", "provider"
"""The ways to group operations; each is also the field of an episode that does it."""

GROUPINGS = {
    SURGEON: gettext_lazy("Surgeon"),
    CLINIC: gettext_lazy("Clinic"),
    PROVIDER: gettext_lazy("NHS provider"),
}
TITLES = {
    SURGEON: gettext_lazy("Adjusted change by surgeon"),
    CLINIC: gettext_lazy("Adjusted change by clinic"),
    PROVIDER: gettext_lazy("Adjusted change by NHS provider"),
}
BADGES = {
    Outlier.FAR_BETTER: "info",
    Outlier.BETTER: "info",
    Outlier.WORSE: "warn",
    Outlier.FAR_WORSE: "warn",
}
OWN_INPUTS = {
    adjustment.BASELINE: gettext_lazy("the baseline score"),
    adjustment.AGE: gettext_lazy("age"),
    adjustment.SEX: gettext_lazy("sex"),
    adjustment.PROCEDURE: gettext_lazy("the kind of procedure"),
}


class Row(NamedTuple):
    name: str
    n: int
    change: Cell
    adjusted: Cell
    verdict: str
    missing: int
    no_baseline: int
    no_later_form: int
    age: Cell
    women: Cell
    baseline: Cell
    expected: Cell
    badge: str
    """Its kind. All else is a cell under the `header`."""


class FunnelResults:
    """Of the `episodes` with the joint of `fmt`. Unless `named`, it shows no surgeon's name."""

    missing_note = gettext_lazy(
        "An operation is missing if it has no baseline score, or if its later form was due and "
        "gave no score in time. Forms that can still come, deaths and joints treated again do "
        "not count as missing."
    )
    names_note = gettext_lazy(
        "Letters stand for the surgeons, and are dealt anew for each selection. A clinic "
        "administrator decides who may see the names."
    )

    def __init__(
        self,
        clinics: Sequence[Clinic],
        episodes: QuerySet[Episode],
        time_point: str,
        fmt: ScoreFormat,
        *,
        named: bool,
        by: str = SURGEON,
    ) -> None:
        self.fmt, self.by, self.time_point = fmt, by, time_point
        self.title, self.hides_names = str(TITLES[by]), by == SURGEON and not named
        episodes = episodes.filter(joint=fmt.instrument.joint, is_cancelled=False)
        is_own = {"record_year": ""}
        episodes = episodes.exclude(**is_own) if by == PROVIDER else episodes.filter(**is_own)
        codes = [time_point, Pair.NEAR_SIX_MONTHS] if time_point == SIX_MONTHS else [time_point]
        pairs = Pair.objects.filter(time_point__in=codes, episode__in=episodes)
        self.unnamed = 0
        if by != CLINIC:
            self.unnamed = pairs.filter(**{f"episode__{by}": ""}).count()
            pairs = pairs.exclude(**{f"episode__{by}": ""})
        self._compared = compared = read_operations(pairs, episodes, fmt.instrument, time_point, by)
        self.is_national = compared.is_national
        self.wording = wording_notice(count_kinds(compared.forms))

        self._places: defaultdict[Any, list[int]] = defaultdict(list)
        for place, who in enumerate(compared.groups):
            self._places[who].append(place)
        paired = Pair.objects.filter(time_point__in=codes, episode=OuterRef("pk"))
        self._lost: defaultdict[Any, list[int]] = defaultdict(lambda: [0, 0])
        for clinic in clinics:
            unpaired = episodes.filter(~Exists(paired), clinic=clinic)
            found = count_missing_by(clinic, unpaired, fmt.instrument, time_point, by)
            for who, missing in found.items():
                if who and any(missing.lost):
                    self._lost[who] = [*map(sum, zip(self._lost[who], missing.lost, strict=True))]

        self._names = self._name(clinics, {*self._places, *self._lost})
        operations = [
            Operations(self._names[who], observed.before, observed.after, expected)
            for who, observed, expected in zip(
                compared.groups, compared.observed, compared.expected, strict=True
            )
        ]
        self.funnel = compare_providers(operations) if operations else None

    def _name(self, clinics: Sequence[Clinic], groups: set[Any]) -> dict[Any, str]:
        """In the order of the table."""
        if self.hides_names:
            # Shuffled by the site's secret, and anew for each selection of operations. The same
            # selection keeps its letters, so that a download agrees with its page.
            totals = sorted(each[:2] for each in self._compared.observed)
            secret = salted_hmac("funnel", f"{self.time_point} {totals}").hexdigest()
            shuffled = sorted(groups, key=lambda who: salted_hmac(secret, who).digest())
            letters = ("".join(w) for n in count(1) for w in product(ascii_uppercase, repeat=n))
            return {who: _("Surgeon %(letter)s") % {"letter": next(letters)} for who in shuffled}
        names: dict[Any, str] = {who: who for who in groups}
        if self.by == CLINIC:
            uses = Counter(clinic.name for clinic in clinics)
            names = {
                each.pk: each.name if uses[each.name] == 1 else f"{each.name} ({each.code})"
                for each in clinics
                if each.pk in groups
            }
        return dict(sorted(names.items(), key=lambda item: item[1]))

    @property
    def header(self) -> list[str]:
        return [
            str(GROUPINGS[self.by]),
            *(_("Operations"), _("Mean change"), _("Adjusted change"), _("Result")),
            *(_("Operations missing"), _("No baseline"), _("No later score")),
            *(_("Mean age"), _("Women (%)"), _("Mean baseline"), _("Expected score")),
        ]

    @cached_property
    def rows(self) -> list[Row]:
        """Also of those who have only missing operations. A small group shows only its counts."""
        fmt, rows = self.fmt, []
        providers = {each.name: each for each in self.funnel.providers} if self.funnel else {}
        for who, name in self._names.items():
            own, provider = self._places.get(who, []), providers.get(name)
            outlier = provider.outlier if provider else Outlier.TOO_FEW
            changes: list[Cell] = [None, None]
            if provider and provider.n >= SMALLEST_DRAWN:
                changes = [fixed(fmt.change(g)) for g in (provider.gain, provider.adjusted_gain)]
            lost = self._lost.get(who, [0, 0])
            cases = [self._compared.observed[place] for place in own]
            cells: list[Any] = [
                *(name, len(own), *changes, verdict_in_words(outlier, fmt), sum(lost), *lost),
                _mean((each.age for each in cases if each.age is not None), places=0),
                _mean((100 * (c.sex == Patient.Sex.FEMALE) for c in cases if c.sex), places=0),
                _mean((each.before for each in cases), fmt),
                _mean((self._compared.expected[place] for place in own), fmt),
            ]
            rows.append(Row._make([*cells, BADGES.get(outlier, "")]))
        return rows

    @property
    def table(self) -> list[Sequence[Cell]]:
        return [row[:-1] for row in self.rows]

    @cached_property
    def exhibit(self) -> ChartWithTable | None:
        """None until a group is large enough to be drawn."""
        if not self.funnel or not drawn(self.funnel):
            return None
        chart = funnel_chart(self.funnel, self.fmt, self.title)
        return ChartWithTable("funnel", chart, self.fmt.change_label, self.header, self.table)

    @property
    def method(self) -> str:
        inputs = self._compared.inputs
        if self.is_national:
            used = (f"{label} ({cell(inputs[name])})" for name, label in INPUT_LABELS.items())
            return _(
                "Adjusted with a model of primary replacements in England, from what was known "
                "before each operation. Inputs, with the number of operations that had them: "
                "%(inputs)s."
            ) % {"inputs": ", ".join(used)}
        if not inputs:
            return _(
                "There is no national reference for this selection, and the operations are too "
                "few or too alike to adjust from their own data. The changes are not adjusted."
            )
        return _(
            "There is no national reference for this selection, so it is adjusted from this "
            "plot’s own data, for: %(inputs)s."
        ) % {"inputs": ", ".join(str(OWN_INPUTS[name]) for name in inputs)}

    @property
    def notes(self) -> list[str]:
        """All that a reader needs who has only the chart or the table."""
        unnamed = _("Operations left out because nobody is named for them: %(n)s.")
        notes = (
            self.method,
            self.missing_note,
            self.hides_names and self.names_note,
            self.unnamed and unnamed % {"n": cell(self.unnamed)},
            self.wording,
            self.is_national and _(CREDIT),
        )
        return [str(note) for note in notes if note]


def _mean(values: Iterable[float], fmt: ScoreFormat | None = None, places: int = 1) -> Cell:
    known = list(values)
    if len(known) < SMALLEST_DRAWN:
        return None
    return fixed(fmt.score(fmean(known)) if fmt else fmean(known), places)
