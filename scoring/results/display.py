"""Scores and changes as a page words them, in the user's language and on the user's scale."""

from dataclasses import dataclass

from django.utils.formats import number_format
from django.utils.translation import gettext, gettext_lazy, ngettext

from questionnaires.catalogue import SHIPPED
from questionnaires.catalogue.specs import InstrumentSpec, Method, ScoreSpec
from scoring.charts.score_format import fixed
from scoring.results.exhibits import cell
from scoring.rules.change import Change, Verdict, change
from scoring.rules.scales import PERCENT, Scale, rounded
from scoring.rules.totals import Score

HEADLINES = {
    Verdict.IMPORTANTLY_BETTER: (gettext_lazy("Important improvement"), "good"),
    Verdict.BETTER: (gettext_lazy("Small improvement"), "info"),
    Verdict.SAME: (gettext_lazy("No clear change"), "warn"),
    Verdict.WORSE: (gettext_lazy("Worse"), "bad"),
}

INDEX_PLACES = 3


def number(value: float, places: int = 1) -> str:
    return number_format(rounded(value, places)).replace("-", "−")


def scale_label(scale: Scale, value_set: str = "") -> str:
    label = scale.describe(gettext, lambda value: number(value, INDEX_PLACES))
    text = gettext("%(scale)s; value set %(name)s") if value_set else "%(scale)s"
    return text % {"scale": label, "name": value_set}


@dataclass(frozen=True)
class Figure:
    """One score. `score` is as the rule gave it, and `scale` is the user's choice."""

    score: Score
    scale: Scale

    @property
    def shown(self) -> Score:
        return self.score.on(self.scale.key)

    @property
    def exists(self) -> bool:
        return self.score.value is not None

    @property
    def text(self) -> str:
        value = self.shown.value
        if value is None:
            return gettext("No score")
        return cell(fixed(value, INDEX_PLACES)) if self.score.value_set else number(value)

    @property
    def scale_label(self) -> str:
        return scale_label(self.shown.scale, self.score.value_set)

    @property
    def note(self) -> str:
        """Why there is no score, or how many of its items were imputed."""
        if self.score.reason:
            return self.score.reason.render(gettext)
        count = len(self.score.imputed)
        text = ngettext("%(count)s item imputed", "%(count)s items imputed", count)
        return text % {"count": count} if count else ""


@dataclass(frozen=True)
class Comparison:
    """The change between two totals. Make one with `compare`."""

    before: Figure
    after: Figure
    change: Change

    @property
    def headline(self) -> str:
        return str(HEADLINES[self.change.verdict][0]) if self.change.verdict else ""

    @property
    def tone(self) -> str:
        return HEADLINES[self.change.verdict][1] if self.change.verdict else ""

    @property
    def is_worse(self) -> bool:
        return self.change.verdict == Verdict.WORSE

    @property
    def has_imputed_items(self) -> bool:
        return bool(self.before.score.imputed or self.after.score.imputed)

    @property
    def signed(self) -> str:
        """As the number on the scale moved: an improvement is negative where lower is better."""
        difference = self._on_scale(self.change.gain)
        return ("+" if difference > 0 else "") + number(difference, self._places)

    @property
    def movement(self) -> str:
        if self.change.gain > 0:
            text = gettext("From %(before)s to %(after)s: better by %(amount)s.")
        elif self.change.gain < 0:
            text = gettext("From %(before)s to %(after)s: worse by %(amount)s.")
        else:
            text = gettext("Unchanged at %(after)s.")
        amount = self._amount(self.change.gain)
        return text % {"before": self.before.text, "after": self.after.text, "amount": amount}

    @property
    def meaning(self) -> str:
        verdict, thresholds = self.change.verdict, self.change.thresholds
        if verdict is None or thresholds is None:
            return ""
        text = {
            Verdict.IMPORTANTLY_BETTER: gettext(
                "That reaches the smallest important change, which is %(important)s."
            ),
            Verdict.BETTER: gettext(
                "That is beyond measurement error (%(error)s), but less than the smallest "
                "important change, which is %(important)s."
            ),
            Verdict.SAME: gettext(
                "A change of less than %(error)s may be measurement error. The smallest "
                "important change is %(important)s."
            ),
            Verdict.WORSE: gettext("That is beyond measurement error (%(error)s)."),
        }[verdict]
        return text % {
            "important": self._amount(thresholds.important),
            "error": self._amount(thresholds.beyond_error),
        }

    @property
    def _places(self) -> int:
        """One decimal, or two where one would make a near miss look like its threshold."""
        if self.after.score.value_set:
            return INDEX_PLACES
        size, thresholds = abs(self.change.gain), self.change.thresholds
        limits = (0, thresholds.important, thresholds.beyond_error) if thresholds else (0,)
        looks_equal = (
            size != limit and rounded(self._on_scale(size), 1) == rounded(self._on_scale(limit), 1)
            for limit in limits
        )
        return 2 if any(looks_equal) else 1

    def _on_scale(self, gain: float) -> float:
        own = self.after.score.scale
        return own.convert_difference(
            gain if own.higher_is_better else -gain, self.after.shown.scale
        )

    def _amount(self, gain: float) -> str:
        amount = number(abs(self._on_scale(gain)), self._places)
        count = 1 if amount == "1" else 2
        if self.after.shown.scale == PERCENT:
            text = ngettext("%(amount)s percentage point", "%(amount)s percentage points", count)
        else:
            text = ngettext("%(amount)s point", "%(amount)s points", count)
        return text % {"amount": amount}


def compare(rule: ScoreSpec, before: Figure, after: Figure) -> Comparison | None:
    if before.score.value is None or after.score.value is None:
        return None
    return Comparison(before, after, change(rule, before.score.value, after.score.value))


def score_name(spec: InstrumentSpec, rule: ScoreSpec) -> str:
    """Among other questionnaires' scores, where “Total” would not say enough."""
    name, label = gettext(spec.abbreviation), gettext(rule.label)
    if rule.method == Method.ITEM and spec.code in SHIPPED:
        return label
    return name if len(spec.scores) == 1 or rule.method == Method.EQ5D else f"{name}: {label}"
