"""Whether one score of a site's own definition can be worked out, and means what it says."""

from collections.abc import Iterator, Sequence

from questionnaires.catalogue.specs import Better, InstrumentSpec, ItemSpec, Kind, Method, ScoreSpec
from questionnaires.phrases import Phrase, gettext_noop

MAX_SCORE = 10_000
CONTRADICTION = gettext_noop(
    "Its direction contradicts its questions or its table. Check which end is better in each."
)


def sum_range(items: Sequence[ItemSpec]) -> tuple[int, int]:
    """The lowest and the highest sum of their points."""
    return sum(min(item.values) for item in items), sum(max(item.values) for item in items)


def score_problems(spec: InstrumentSpec, rule: ScoreSpec) -> Iterator[Phrase]:
    """Only the first, since later checks rely on earlier ones."""
    if problem := _unfit_items(spec, rule) or _unfit_numbers(rule) or _unfit_method(spec, rule):
        named = gettext_noop("Score “%(name)s”: %(problem)s")
        yield Phrase(named, {"name": rule.label, "problem": problem})


def _unfit_items(spec: InstrumentSpec, rule: ScoreSpec) -> Phrase | None:
    if not rule.items or sorted(rule.items) != sorted(set(rule.items) & set(spec.numbers)):
        return Phrase(gettext_noop("Choose its questions, each once, from those that exist."))
    items = [spec.items[number - 1] for number in rule.items]
    for item in items:
        if item.kind not in (Kind.CHOICE, Kind.NUMBER) or item.better == Better.NEITHER:
            undirected = gettext_noop(
                "Question %(number)s has no better end. Give it one, or leave it out."
            )
            return Phrase(undirected, {"number": item.number})
    if len({item.kind for item in items}) > 1:
        return Phrase(gettext_noop("It mixes choices with numbers. Use questions of one kind."))
    if not 0 <= rule.max_gaps < len(items):
        gaps = gettext_noop("At least one question must be answered. Allow 0 to %(most)s gaps.")
        return Phrase(gaps, {"most": len(items) - 1})
    return None


def _unfit_numbers(rule: ScoreSpec) -> Phrase | None:
    # Written so that NaN fails each test.
    is_finite = all(abs(number) <= MAX_SCORE for number in (rule.worst, rule.best, *rule.table))
    if not (is_finite and abs(rule.best - rule.worst) >= 1):
        ends = gettext_noop(
            "Its values must be numbers within ±%(limit)s, with the ends at least 1 apart."
        )
        return Phrase(ends, {"limit": MAX_SCORE})
    if limits := rule.thresholds:
        width, group = abs(rule.best - rule.worst), limits.important_for_group
        is_ordered = 0 < limits.beyond_error <= limits.important <= width
        if not (is_ordered and (group is None or 0 < group <= width)):
            return Phrase(
                gettext_noop(
                    "The real change must be above 0, and the important change at least as big "
                    "but within the score’s range."
                )
            )
    return None


def _unfit_method(spec: InstrumentSpec, rule: ScoreSpec) -> Phrase | None:
    items = [spec.items[number - 1] for number in rule.items]
    if rule.method == Method.EQ5D:
        return Phrase(gettext_noop("Only the EQ-5D has an index. Use a sum, an item or a table."))
    if rule.method == Method.TABLE:
        return _unfit_table(rule, items)
    if rule.table:
        return Phrase(gettext_noop("It has a table that it does not use. Remove the table."))
    if rule.method == Method.ITEM:
        if len(items) > 1 or rule.key != items[0].topic:
            return Phrase(gettext_noop("It must be exactly one question, and have its column."))
        is_sound = (rule.worst, rule.best) == (items[0].worst, items[0].best)
    else:
        # A stretched score may run against its points. One that looks like their sum may not.
        turned = sum(item.best for item in items), sum(item.worst for item in items)
        is_sound = (rule.worst, rule.best) != turned
    return None if is_sound else Phrase(CONTRADICTION)


def _unfit_table(rule: ScoreSpec, items: list[ItemSpec]) -> Phrase | None:
    low, high = sum_range(items)
    if rule.max_gaps or len({item.better for item in items}) > 1:
        return Phrase(
            gettext_noop("A table allows no gaps, and its questions must all run the same way.")
        )
    if len(rule.table) != high - low + 1:
        length = gettext_noop(
            "Its table needs %(needed)s values, one for each sum from %(low)s to %(high)s, "
            "but has %(given)s."
        )
        counts = {"needed": high - low + 1, "given": len(rule.table)}
        return Phrase(length, {"low": low, "high": high, **counts})
    if list(rule.table) not in (sorted(rule.table), sorted(rule.table, reverse=True)):
        return Phrase(gettext_noop("Its table both rises and falls. Look for a typing error."))
    ends = rule.table[0], rule.table[-1]
    worst_first = ends if items[0].better == Better.HIGHER else ends[::-1]
    return None if (rule.worst, rule.best) == worst_first else Phrase(CONTRADICTION)
