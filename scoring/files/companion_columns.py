"""Which columns hold the forms of a questionnaire other than Oxford's."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from itertools import chain

from questionnaires.catalogue import InstrumentSpec
from questionnaires.phrases import Phrase, gettext_noop
from questionnaires.tables.cells import quote, words
from questionnaires.tables.problems import AmbiguityError
from scoring.files.column_sets import ColumnSet, no_column_for
from scoring.files.companion_headings import (
    PROFILE,
    Named,
    Rank,
    label_of,
    option_columns,
    profile_items,
    read_companion_heading,
)
from scoring.files.meanings import Meanings
from scoring.files.nhs_questions import ASKED, has_nhs_questions, nhs_question
from scoring.files.stated_items import stated_groups, wrong_size
from scoring.files.time_words import read_time_point

Candidates = dict[int, Named]


@dataclass(frozen=True)
class CompanionSet(ColumnSet):
    """Its `columns` are all that it reads, since an item may have none or several."""

    at: dict[str, int]
    """By our name for each column."""
    absent: tuple[int, ...]
    """The items for which the file has no column."""


def companion_sets(
    spec: InstrumentSpec, meanings: Meanings, stated: tuple[str, ...] = ()
) -> list[CompanionSet]:
    if stated:
        return [
            _column_set(spec, label_of(one.words), _in_order(spec, list(one.items)), meanings)
            for one in stated_groups(meanings.table, stated, {})
        ]
    if found := nhs_sets(spec, meanings):
        return found
    named = named_columns(spec, meanings)
    worded = {at: one for at, one in named.items() if one.rank != Rank.NUMBER}
    # An EQ VAS often has its name beside five numbered questions.
    is_worded = any(
        one.name != "eq5d_vas" for one in chain(*map(dict.values, _forms(spec, worded).values()))
    )
    groups = _forms(spec, worded if is_worded else named)
    if not groups:
        header = meanings.table.header
        raise AmbiguityError(
            gettext_noop(
                "No columns of the %(instrument)s were found among: %(headings)s. "
                "Call them %(names)s, or say which columns hold the questions."
            ),
            option="items",
            usage="--items FIRST:LAST, such as B:F",
            instrument=Phrase(spec.abbreviation),
            headings=", ".join(map(quote, header[:8])) + ", …" * (len(header) > 8),
            names=", ".join(item.topic for item in spec.items),
        )
    return [
        _column_set(spec, label, _chosen(spec, group, meanings), meanings)
        for label, group in groups.items()
    ]


def sets_beside(
    spec: InstrumentSpec, meanings: Meanings, times: Container[str]
) -> list[CompanionSet]:
    """Its forms at these times, if any, among the columns that an Oxford score has left over."""
    named = {
        at: one
        for at, one in named_columns(spec, meanings).items()
        if one.rank != Rank.NUMBER and one.label in times and at not in meanings.questions
    }
    return nhs_sets(spec, meanings, times) or [
        _column_set(spec, label, _chosen(spec, group, meanings), meanings)
        for label, group in _forms(spec, named).items()
    ]


def nhs_sets(
    spec: InstrumentSpec, meanings: Meanings, times: Container[str] = ASKED
) -> list[CompanionSet]:
    """The questionnaire's forms under NHS England's headings, if there are any."""
    texts = [words(meanings.heading(at)) for at in range(len(meanings.table.header))]
    names = {name for item in spec.items for name in (item.topic, *option_columns(item))}
    groups: dict[str, Candidates] = {time: {} for time in ASKED if spec in ASKED[time]}
    for column, text in enumerate(texts if has_nhs_questions(texts) else ()):
        time, name = nhs_question(text) or ("", "")
        if time in groups and time in times and name in names:
            groups[time][column] = Named(name, time, Rank.OWN)
    return [
        _column_set(spec, time, _chosen(spec, group, meanings), meanings, is_nhs=True)
        for time, group in groups.items()
        if group
    ]


def named_columns(spec: InstrumentSpec, meanings: Meanings) -> Candidates:
    return {
        at: named._replace(rank=Rank.OWN) if meanings.is_stated(at) else named
        for at in range(len(meanings.table.header))
        if (named := read_companion_heading(spec, meanings.heading(at)))
    }


def seems_to_hold(spec: InstrumentSpec, meanings: Meanings) -> bool:
    """Whether the headings name most of its questions in words."""
    names = {one.name for one in named_columns(spec, meanings).values() if not one.is_numbered}
    return len(names) > max(1, len(spec.items) / 2)


def _forms(spec: InstrumentSpec, named: Candidates) -> dict[str, Candidates]:
    groups: dict[str, Candidates] = defaultdict(dict)
    for column, one in named.items():
        groups[one.label][column] = one
    return {label: group for label, group in groups.items() if _is_form(spec, label, group)}


def _is_form(spec: InstrumentSpec, label: str, group: Candidates) -> bool:
    """A lone “Pain” is none, and nor is “Satisfaction with parking”."""
    names = {one.name for one in group.values()} - {""}
    is_most = 2 * len(names) > len(spec.items)
    if label and not read_time_point(label):
        return (is_most and len(names) > 1) or _has_profile(group)
    is_named = any(one.name and one.rank < Rank.USUAL for one in group.values())
    return is_most or is_named or PROFILE in names or bool(label and len(names) > 1)


def _has_profile(group: Candidates) -> bool:
    return any(one.name == PROFILE and one.rank < Rank.USUAL for one in group.values())


def _chosen(spec: InstrumentSpec, group: Candidates, meanings: Meanings) -> dict[str, int]:
    chosen = {}
    for name in dict.fromkeys(one.name for one in group.values() if one.name):
        ranks = {at: one.rank for at, one in group.items() if one.name == name}
        chosen[name] = meanings.only(name, [at for at in ranks if ranks[at] == min(ranks.values())])
    extra = [at for at, one in group.items() if not one.name]
    if extra and any(
        group[at].is_numbered and not meanings.is_stated(at) for at in chosen.values()
    ):
        raise AmbiguityError(
            gettext_noop(
                "The %(instrument)s has %(items)s questions, but the file has a column "
                "%(column)s. Check the questionnaire, or ignore the extra columns."
            ),
            option="items",
            usage="--items FIRST:LAST to name the question columns",
            instrument=Phrase(spec.abbreviation),
            items=len(spec.items),
            column=meanings.table.name(extra[0]),
        )
    return chosen


def _in_order(spec: InstrumentSpec, columns: list[int]) -> dict[str, int]:
    topics = [item.topic for item in spec.items]
    ways = [topics, [name for item in spec.items for name in option_columns(item) or [item.topic]]]
    if levels := len(profile_items(spec)):
        ways += [topics[:levels], [PROFILE], [PROFILE, *topics[levels:]]]
    for names in ways:
        if len(names) == len(columns):
            return dict(zip(names, columns, strict=True))
    raise wrong_size(spec, len(columns))


def _column_set(
    spec: InstrumentSpec,
    label: str,
    found: dict[str, int],
    meanings: Meanings,
    is_nhs: bool = False,
) -> CompanionSet:
    needed = {number for rule in spec.scores if len(rule.items) > 1 for number in rule.items}
    at, absent = {}, []
    for item in spec.items:
        names = option_columns(item)
        if item.topic in found or found.keys().isdisjoint(names):
            in_profile = item.number in profile_items(spec) and item.topic not in found
            names = [PROFILE if in_profile and PROFILE in found else item.topic]
        if lacking := [name for name in names if name not in found]:
            if item.number in needed or len(names) > 1:
                raise no_column_for(f"{label}_{lacking[0]}".lstrip("_"), spec, item.number)
            absent.append(item.number)
            continue
        for name in names:
            at[name] = found[name]
            topic = spec.name if name == PROFILE else item.label
            meanings.questions.setdefault(found[name], (label, item.number, topic))
    time = read_time_point(label) if label else ""
    order = "nhs" if is_nhs else ""
    columns = tuple(at.values())
    return CompanionSet(spec, label, time, columns, order, is_nhs, False, None, at, tuple(absent))
