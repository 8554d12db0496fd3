"""A clinic's year as one document, in the active language."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from django.contrib.staticfiles import finders
from django.db.models import Count, Min, QuerySet
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.formats import get_format
from django.utils.http import urlencode
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.catalogue import MAIN_INSTRUMENT
from questionnaires.models import Clinic, Episode
from questionnaires.models.kept import Pair
from questionnaires.snapshot import snapshot
from scoring.charts.score_format import ScoreFormat
from scoring.cohort.filters import EpisodeFilter
from scoring.reporting import further, operations
from scoring.reporting.blocks import FEWEST_SHOWN, Block
from scoring.reporting.gains import Gains
from scoring.rules.scales import CURRENT
from scoring.statistics.reference import CREDIT
from scoring.statistics.samples import SMALLEST_GROUP


class Chapter(NamedTuple):
    joint: str
    case_mix: Block
    procedures: list[tuple[str, list[Block]]]


class AnnualReport:
    fewest_shown, fewest_judged = FEWEST_SHOWN, SMALLEST_GROUP

    def __init__(self, clinic: Clinic, year: int, *, names_surgeons: bool) -> None:
        self.clinic, self.year, self._names_surgeons = clinic, year, names_surgeons
        self.language, self.made_on, self.credit = get_language(), clinic.today(), _(CREDIT)
        self.title = _("Annual report %(year)s") % {"year": year}
        self._cohort = cache(self._filter)
        with snapshot():
            self.chapters = [each for joint in Episode.Joint if (each := self._chapter(joint))]

    def document(self) -> str:
        """One HTML file that needs nothing else."""
        sheets = (finders.find(f"css/{name}.css") for name in ("base", "staff", "charts", "report"))
        style = "".join(Path(str(sheet)).read_text(encoding="utf-8") for sheet in sheets)
        return render_to_string("reporting/document.html", {"report": self, "style": style})

    def audit(self, actor: Actor, verb: Verb) -> None:
        record(actor, verb, Subject.REPORT, clinic=self.clinic, report="annual", year=self.year)

    def _filter(self, joint: str, year: int) -> EpisodeFilter:
        """As the cohort page would choose. An operation that is still to come is left out."""
        last = min(f"{year:04}-12-31", str(self.made_on))
        query = {"joint": joint, "treated_from": f"{year:04}-01-01", "treated_to": last}
        form = EpisodeFilter([self.clinic], QueryDict(urlencode(query)))
        form.full_clean()
        return form

    def _chapter(self, joint: Episode.Joint) -> Chapter | None:
        episodes = self._cohort(joint, self.year).episodes()
        if not (counts := dict(episodes.values_list("procedure").annotate(Count("pk")))):
            return None
        fmt = ScoreFormat(MAIN_INSTRUMENT[joint], CURRENT, _, get_format("DECIMAL_SEPARATOR"))
        groups = {
            label: [code]
            for code, label in operations.procedures().items()
            if counts.get(code, 0) >= FEWEST_SHOWN
        }
        if not groups and sum(counts.values()) >= FEWEST_SHOWN:
            groups = {_("All procedures"): list(counts)}
        procedures = [
            (label, list(self._blocks(episodes.filter(procedure__in=codes), codes, fmt)))
            for label, codes in groups.items()
        ]
        return Chapter(str(joint.label), operations.case_mix(episodes, fmt), procedures)

    def _blocks(
        self, episodes: QuerySet[Episode], procedures: list[str], fmt: ScoreFormat
    ) -> Iterator[Block]:
        def pairs_of(year: int) -> QuerySet[Pair]:
            pairs = self._cohort(fmt.instrument.joint, year).pairs()
            return pairs.filter(episode__procedure__in=procedures)

        gains = Gains(pairs_of, self.year, fmt, procedures == [Episode.Procedure.PRIMARY])
        yield from operations.response(self.clinic, episodes, fmt)
        yield gains.by_time_point()
        if code := gains.time_point:
            yield gains.by_year()
            yield from further.subscales(pairs_of(self.year), code, fmt)
            yield from further.other_measures(self.clinic, episodes, gains.outcomes, fmt)
            yield further.funnel(self.clinic, episodes, code, fmt, named=self._names_surgeons)


def years_of(clinic: Clinic) -> range:
    """From this year back to the first with an operation."""
    first, last = clinic.episodes.aggregate(day=Min("treatment_date"))["day"], clinic.today().year
    return range(last, min(first.year if first else last, last) - 1, -1)
