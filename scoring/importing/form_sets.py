"""What a set of question columns says of its forms: when they are from, and about which side."""

from dataclasses import dataclass

from questionnaires.phrases import InputError, gettext_noop
from questionnaires.tables.cells import quote, words
from questionnaires.tables.problems import AmbiguityError
from scoring.files.column_names import span
from scoring.files.column_sets import ColumnSet
from scoring.files.field_headings import take_side
from scoring.files.meanings import IGNORE, Meanings
from scoring.files.survey_tools import NHS
from scoring.files.time_words import read_time_point
from scoring.files.vocabulary import look_up
from scoring.importing import values


@dataclass(frozen=True)
class FormSet:
    layout: ColumnSet
    side: str
    time: str
    """As `read_time_point` gives it, or empty."""
    time_point: str
    """The code under which its forms are stored."""
    joint: str
    """Empty where the questionnaire suits any, and none was chosen."""


def form_set(layout: ColumnSet, meanings: Meanings, joint: str) -> FormSet:
    if joint and not layout.spec.suits(joint):
        raise InputError(
            gettext_noop("The %(form)s is about another joint. Choose no joint."),
            field="joint",
            form=layout.name,
        )
    joint = layout.spec.joint or joint
    side, time = "", layout.time
    if time is None:
        side, rest = take_side(words(layout.label))
        rest = " ".join(w for w in rest.split() if look_up("joint", w) != joint)
        time = read_time_point(rest) if rest else ""
    if time is None:
        where = span(meanings.table, list(layout.columns))
        raise AmbiguityError(
            gettext_noop(
                "The question columns marked “%(label)s” name no time point. "
                "Call them pre_q1, 6m_q1 and so on, or give each form a row of its own."
            ),
            option="items",
            usage=f"--items 6m={where} (or pre=, left_6m=, …), or --column {where}={IGNORE}",
            label=quote(layout.label),
        )
    # NHS sends its second questionnaire after six months.
    is_second = time == "post" and layout.is_nhs and meanings.tool.name == NHS
    time_point = "6m" if is_second else time and values.time_point(time)
    return FormSet(layout, side, time, time_point, joint)
