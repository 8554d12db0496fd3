"""Which column holds each question of one form."""

from collections import defaultdict
from dataclasses import dataclass
from string import digits

from questionnaires.catalogue import MAIN_INSTRUMENT, STANDARD_ORDER, InstrumentSpec
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.problems import AmbiguityError
from scoring.files.column_groups import Group
from scoring.files.column_names import span
from scoring.files.meanings import Meanings
from scoring.files.scale_words import read_scale


@dataclass(frozen=True)
class ColumnSet:
    spec: InstrumentSpec
    label: str
    """What tells this form from the others in its row, such as `pre` or `6m`."""
    time: str | None
    """As `read_time_point` gives it; empty if none is named, None for any other label."""
    columns: tuple[int, ...]
    """The column of each item, in the standard order."""
    order: str
    """Empty where the headings name the topics."""
    is_nhs: bool
    is_stated: bool
    """The user has named its columns."""
    scale: str | None
    """The answer scale, if the headings name it."""

    @property
    def prefix(self) -> str:
        return f"{self.label}_" if self.label else ""

    @property
    def name(self) -> str:
        return self.spec.abbreviation + f" ({self.label})" * bool(self.label)


def column_set(
    spec: InstrumentSpec, label: str, group: Group, meanings: Meanings, order_name: str
) -> ColumnSet:
    table, items = meanings.table, group.items
    name = order_name if order_name in spec.orders else STANDARD_ORDER
    order = spec.order(name)
    topics = {column: item.topic_number(spec) for column, item in items.items()}
    by_topic = set(topics.values()).issuperset(spec.numbers)

    candidates: dict[int | None, list[int]] = defaultdict(list)
    for column, item in items.items():
        if by_topic or item.position is None:
            candidates[topics[column]].append(column)
        elif 0 < item.position <= len(order):
            candidates[order[item.position - 1]].append(column)

    columns = {}
    for position, number in enumerate(order, 1):
        meaning = f"{label}_q{position}".lstrip("_")
        if not candidates[number]:
            raise no_column_for(meaning, spec, number)
        # `q3` beside `q3 comment` leaves no doubt, but beside `q3.1` it does.
        bare = [at for at in candidates[number] if topics[at] or not items[at].rest.strip(digits)]
        column = columns[number] = meanings.only(meaning, bare or candidates[number])
        meanings.questions[column] = label, position, spec.items[number - 1].label
        if topics[column] not in (None, number):
            raise AmbiguityError(
                gettext_noop(
                    "Column %(column)s names a topic that has another number in the order "
                    "“%(order)s”. Say which order the questions are in."
                ),
                option="order",
                usage=f"--order with one of {', '.join(spec.orders)}",
                column=table.name(column),
                order=name,
            )
    is_nhs = all(item.is_nhs for item in items.values())
    return ColumnSet(
        spec,
        label,
        group.time_point,
        tuple(columns[number] for number in spec.numbers),
        order="nhs" if is_nhs else "" if by_topic else name,
        is_nhs=is_nhs,
        is_stated=group.is_stated,
        scale=read_scale(group.rest),
    )


def no_column_for(meaning: str, spec: InstrumentSpec, number: int) -> AmbiguityError:
    return AmbiguityError(
        gettext_noop(
            "No column was found for %(meaning)s of the %(instrument)s (%(topic)s). "
            "Add it, or say which column holds it."
        ),
        option="columns",
        usage=f'--column "HEADING={meaning}", or --items FIRST:LAST for all the questions',
        meaning=meaning,
        instrument=spec.abbreviation,
        topic=Phrase(spec.items[number - 1].label),
    )


def check_left_over(layout: ColumnSet, group: Group, meanings: Meanings) -> None:
    """With a `Q13`, the form may as well begin at `Q2`, after a question such as “Which knee?”."""
    table, items, spec = meanings.table, group.items, layout.spec
    if not layout.order or layout.is_nhs or group.is_stated:
        return
    naming = {items[column].instrument for column in layout.columns}
    extra = [
        column
        for column, item in items.items()
        if item.position not in (None, *spec.numbers) and item.instrument in naming
    ]
    if not extra:
        return
    # A shorter form with columns to spare is more likely to be the joint's main one.
    if spec is not MAIN_INSTRUMENT[spec.joint] and any(items[column].position for column in extra):
        raise InputError(
            gettext_noop(
                "The %(instrument)s has %(items)s questions, but the file has a column "
                "%(column)s. Check the questionnaire, or ignore the extra columns."
            ),
            instrument=spec.abbreviation,
            items=len(spec.items),
            column=table.name(extra[0]),
        )
    numbered = sorted([*layout.columns, *extra], key=lambda column: items[column].position or 0)
    taken = [column for column in numbered if column not in extra]
    other = numbered[-len(taken) :] if numbered[-1] in extra else numbered[: len(taken)]
    label = f"{layout.label}=" * bool(layout.label)
    choices = [f"--items {label}{span(table, columns)}" for columns in (taken, other)]
    table.doubt(
        AmbiguityError(
            gettext_noop(
                "Left over: %(extra)s. The %(form)s has %(items)s questions and was read from "
                "%(first)s to %(last)s. If one of those asks something else, the scores are "
                "wrong. Say which columns hold the questions."
            ),
            option="items",
            usage=f"{choices[0]} if that is right, or else such as {choices[1]}",
            extra=", ".join(map(table.name, extra[:3])) + ", …" * (len(extra) > 3),
            form=layout.name,
            items=len(taken),
            first=table.name(taken[0]),
            last=table.name(taken[-1]),
        )
    )
