"""A definition in words."""

from collections.abc import Iterable
from itertools import groupby

from django.utils.formats import number_format
from django.utils.translation import gettext as _

from questionnaires.catalogue.specs import Better, InstrumentSpec, Kind, Method, ScoreSpec
from questionnaires.wording.defining.forms import ENDS, KINDS
from questionnaires.wording.defining.score_form import METHODS
from questionnaires.wording.defining.structure import Typed
from questionnaires.wording.markup import to_plain


def item_facts(typed: Typed) -> list[str]:
    item = typed.item
    answers = [f"{value} = {to_plain(text) or '–'}" for value, text in typed.answers.items()]
    facts = [KINDS[item.kind], (" … " if item.kind == Kind.NUMBER else ", ").join(answers)]
    facts.append("" if item.better == Better.NEITHER else ENDS[item.better])
    return [str(fact) for fact in facts if fact]


def score_facts(spec: InstrumentSpec, rule: ScoreSpec) -> list[str]:
    ends = {"worst": written(rule.worst), "best": written(rule.best)}
    facts = [
        str(METHODS[rule.method]),
        f"{_('Questions')}: {_runs(rule.items)}",
        _("Best %(best)s, worst %(worst)s") % ends,
    ]
    if rule.method == Method.SUM:
        facts.append(f"{_('Unanswered questions allowed')}: {rule.max_gaps}")
        against = Better.LOWER if rule.higher_is_better else Better.HIGHER
        if turned := [number for number in rule.items if spec.items[number - 1].better == against]:
            facts.append(_("Counted the other way round: %(numbers)s") % {"numbers": _runs(turned)})
    if limits := rule.thresholds:
        facts.append(f"{_('Smallest real change')}: {written(limits.beyond_error)}")
        facts.append(f"{_('Smallest important change')}: {written(limits.important)}")
    return facts


def written(number: float) -> str:
    return number_format(f"{number:g}")


def _runs(numbers: Iterable[int]) -> str:
    """As in “1–4, 7”."""
    grouped = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    runs = [[number for _place, number in run] for _key, run in grouped]
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)
