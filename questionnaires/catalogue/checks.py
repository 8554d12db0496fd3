"""Whether a site's own definition is sound, be it typed on a page or read from a file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

from questionnaires.catalogue import MAIN_INSTRUMENT, OXFORD, SHIPPED, columns_of, plain_code
from questionnaires.catalogue.score_checks import score_problems
from questionnaires.catalogue.specs import Better, InstrumentSpec, ItemSpec, Kind, Method
from questionnaires.phrases import InputError, Phrase, gettext_noop

CODE_LENGTH = 12
KEY_LENGTH = 22
"""Stata allows 32 characters, and an episode's row puts `baseline_` before a key."""
LABEL_LENGTH = 80
MAX_ITEMS, MAX_ANSWERS, MAX_BOXES, MAX_SCORES, MAX_VALUE = 50, 20, 300, 12, 100

# Routes beside a wording's, and what tables put before a column or take for an Oxford score.
RESERVED_WORDS = {"languages", "adaptations", "add", "pre", "post", "baseline", "latest", *OXFORD}
TABLE_COLUMNS = {
    *("patient_id", "treatment_date", "treatment_year", "record_year", "age_band", "has_died"),
    *("date_of_death", "date_of_birth", "time_point", "days_after_treatment", "outside_window"),
    *("wording_edition", "after_next_treatment", "double_ticks", "value_set", "answered_by"),
}
TABLE_ENDINGS = ("_change", "_missing", "_imputed", "_note", "_method", "_scale", "_reason")


def check_definition(spec: InstrumentSpec, others: Iterable[InstrumentSpec] = ()) -> None:
    """`others` are the site's other questionnaires of its own."""
    refuse(problems(spec, others))


def refuse(found: Iterable[Phrase], field: str = "") -> None:
    for problem in found:
        raise InputError(problem.template, field=field, **problem.values)


def problems(spec: InstrumentSpec, others: Iterable[InstrumentSpec] = ()) -> Iterator[Phrase]:
    """All that stands in the way of publishing."""
    if unusable := list(structure_problems(spec, others)):
        yield from unusable
        return
    if not spec.items:
        yield Phrase(gettext_noop("It has no questions yet. Add at least one."))
    for rule in spec.scores:
        yield from score_problems(spec, rule)


def structure_problems(spec: InstrumentSpec, others: Iterable[InstrumentSpec]) -> Iterator[Phrase]:
    """What not even an unfinished definition may have."""
    known = [*SHIPPED.values(), *others]
    yield from code_problems(spec.code, known)
    labels = [spec.name, spec.abbreviation, *(rule.label for rule in spec.scores)]
    labels += [label for item in spec.items for label in (item.label, *item.value_labels)]
    for label in labels:
        is_text = all(unicodedata.category(letter) not in ("Cc", "Cs") for letter in label)
        if not (label.strip() and is_text and len(label) <= LABEL_LENGTH):
            unfit = gettext_noop("A name must be one line of 1 to %(limit)s characters: %(name)s.")
            yield Phrase(unfit, {"limit": LABEL_LENGTH, "name": repr(label[:30])})
    if spec.joint not in ("", *MAIN_INSTRUMENT):
        yield Phrase(gettext_noop("The joint must be knee, hip or shoulder, or empty for any."))
    if spec.numbers != tuple(range(1, len(spec.items) + 1)) or spec.other_orders:
        yield Phrase(gettext_noop("Number the questions 1, 2, 3 and so on, in one order only."))
    for item in spec.items:
        yield from _item_problems(item)
    # A long range is one box to type in.
    boxes = sum(len(item.values) if len(item.values) <= MAX_ANSWERS else 1 for item in spec.items)
    if len(spec.items) > MAX_ITEMS or boxes > MAX_BOXES or len(spec.scores) > MAX_SCORES:
        too_big = gettext_noop(
            "A questionnaire can have %(items)s questions, %(boxes)s answers in all and "
            "%(scores)s scores. Split this one in two."
        )
        yield Phrase(too_big, {"items": MAX_ITEMS, "boxes": MAX_BOXES, "scores": MAX_SCORES})
    yield from _key_problems(spec, known)


def code_problems(code: str, known: Iterable[InstrumentSpec]) -> Iterator[Phrase]:
    is_plain = re.fullmatch("[a-z][a-z0-9]+(-[a-z0-9]+)*", code) and plain_code(code) == code
    if not is_plain or len(code) > CODE_LENGTH:
        unfit = gettext_noop(
            "Write the code with 2 to %(limit)s of a to z, digits and hyphens, beginning with a "
            "letter, such as sleep-16."
        )
        yield Phrase(unfit, {"limit": CODE_LENGTH})
    elif code.split("-")[0] in RESERVED_WORDS or any(
        other.code.replace("-", "") == code.replace("-", "") for other in known
    ):
        taken = gettext_noop("The code “%(code)s” is taken or reserved. Choose another.")
        yield Phrase(taken, {"code": code})


def key_prefix(code: str) -> str:
    return f"{code.replace('-', '_')}_"


def _item_problems(item: ItemSpec) -> Iterator[Phrase]:
    values, template = item.values, ""
    if item.kind == Kind.COMMENT:
        if values:
            template = gettext_noop("Question %(number)s is a comment. Remove its answers.")
    elif len(values) < 2 or (item.kind != Kind.NUMBER and len(values) > MAX_ANSWERS):
        template = gettext_noop("Question %(number)s needs 2 to %(answers)s answers.")
    elif len(set(values)) < len(values) or not 0 <= min(values) <= max(values) <= MAX_VALUE:
        template = gettext_noop(
            "Question %(number)s needs a different number from 0 to %(top)s for each answer."
        )
    elif item.kind == Kind.NUMBER and values != tuple(range(values[0], values[-1] + 1)):
        template = gettext_noop("Question %(number)s must count upwards in steps of 1.")
    if item.value_labels and len(item.value_labels) != len(values):
        template = gettext_noop("Question %(number)s needs one label for each answer, or none.")
    if item.kind in (Kind.TICKS, Kind.COMMENT) and item.better != Better.NEITHER:
        template = gettext_noop("Question %(number)s is of a kind that has no better end.")
    if template:
        yield Phrase(template, {"number": item.number, "answers": MAX_ANSWERS, "top": MAX_VALUE})


def _keys(spec: InstrumentSpec) -> list[str]:
    """Its columns in a table, where a score that is one item has none of its own."""
    scores = [rule.key for rule in spec.scores if rule.method != Method.ITEM]
    return [*columns_of(spec), *scores]


def _key_problems(spec: InstrumentSpec, known: list[InstrumentSpec]) -> Iterator[Phrase]:
    prefix, keys = key_prefix(spec.code), _keys(spec)
    taken = TABLE_COLUMNS.union(*map(_keys, known))
    twice = Counter(keys) | Counter(rule.key for rule in spec.scores)
    # A table gives each box of a tick list a column.
    taken |= {f"{i.topic}_{v}" for i in spec.items if i.kind == Kind.TICKS for v in i.values}
    for key in dict.fromkeys(keys):
        if not re.fullmatch(f"{re.escape(prefix)}[a-z0-9_]*[a-z0-9]", key) or len(key) > KEY_LENGTH:
            unfit = gettext_noop(
                "The column “%(key)s” must begin with “%(prefix)s”, and have at most %(limit)s "
                "of a to z, digits and underscores."
            )
            yield Phrase(unfit, {"key": key[:40], "prefix": prefix, "limit": KEY_LENGTH})
        elif twice[key] > 1 or key in taken or key.endswith(TABLE_ENDINGS):
            clash = gettext_noop(
                "An export would have the column “%(key)s” twice. Remove one, or choose another "
                "code or key."
            )
            yield Phrase(clash, {"key": key})
