"""The other questionnaires that patients answered along with the forms of a study."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from questionnaires import rows
from questionnaires.catalogue import InstrumentSpec
from questionnaires.followup.refiling import grouped
from questionnaires.models import Clinic, Response
from questionnaires.models.instrument import usable_specs
from questionnaires.models.value_set import value_set_of
from scoring import score
from scoring.results.display import scale_label, score_name

ALONG_WITH = timedelta(days=14)


class Occasion(NamedTuple):
    episode: int
    time_point: str
    day: date | None


def stored_measures(
    clinic: Clinic, studied: InstrumentSpec, occasions: Sequence[Occasion]
) -> dict[str, list[float | None]]:
    """Each score that any of them has, with a value or a gap for every occasion."""
    others = [spec for spec in usable_specs().values() if spec is not studied and spec.scores]
    value_sets = {spec: value_set_of(clinic, spec) for spec in others}
    found: dict[tuple[int, int, str], dict[int, float]] = defaultdict(dict)
    for batch in rows.batches(list(enumerate(occasions))):
        forms = grouped(rows.select(Response, "episode_id", {each.episode for _at, each in batch}))
        for at, occasion in batch:
            along = [form for form in forms[occasion.episode] if _is_along(form, occasion)]
            for form in (form for form in along if form.spec in value_sets):
                spec = form.spec
                scores = score(spec, form.answers, value_set=value_sets[spec]).scores
                for place, (rule, one) in enumerate(zip(spec.scores, scores, strict=True)):
                    if one.value is not None:
                        name = f"{score_name(spec, rule)} ({scale_label(one.scale, one.value_set)})"
                        found[others.index(spec), place, name].setdefault(at, one.value)
    return {key[-1]: [found[key].get(at) for at in range(len(occasions))] for key in sorted(found)}


def _is_along(form: Response, occasion: Occasion) -> bool:
    """At the same time point, so that the treatment has not come between the two."""
    if not form.counts or form.time_point != occasion.time_point:
        return False
    if form.completed_on and occasion.day:
        return abs(form.completed_on - occasion.day) <= ALONG_WITH
    return bool(form.time_point)
