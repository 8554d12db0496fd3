"""Which of our questions each column of NHS England's files holds, beside the Oxford score's."""

import re

from questionnaires.catalogue.companions import EQ5D_3L, NHS_AFTER, NHS_BEFORE

ASKED = {"pre": (EQ5D_3L, NHS_BEFORE), "post": (EQ5D_3L, NHS_AFTER)}

_RECORD = re.compile(r"(pre|post) op q (.+)")
_DATABASE = re.compile(r"q([12]) eq5d (.+)")
_TOPICS = {
    "mobility": "eq5d_mobility",
    "self care": "eq5d_self_care",
    "activity": "eq5d_activity",
    "discomfort": "eq5d_pain",
    "anxiety": "eq5d_anxiety",
    "eq vas": "eq5d_vas",
    "health scale": "eq5d_vas",
    "satisfaction": "nhs_satisfaction",
    "sucess": "nhs_success",
    "success": "nhs_success",
}
"""The other topics have NHS's own names."""
_ILLNESSES = (
    *("heart disease", "high bp", "stroke", "circulation", "lung disease", "diabetes"),
    *("kidney disease", "nervous system", "liver disease", "cancer", "depression", "arthritis"),
)


def nhs_question(text: str) -> tuple[str, str] | None:
    """For a heading's `words`: `pre` or `post`, and our name for the column."""
    if text in _ILLNESSES:
        return "pre", f"illnesses_{_ILLNESSES.index(text) + 1}"
    if named := _RECORD.fullmatch(text):
        return named[1], _TOPICS.get(named[2], named[2].replace(" ", "_"))
    if (named := _DATABASE.fullmatch(text)) and named[2] in _TOPICS:
        return "pre" if named[1] == "1" else "post", _TOPICS[named[2]]
    return None


def has_nhs_questions(texts: list[str]) -> bool:
    """Any clinic's file may have a column “Diabetes”."""
    return any(nhs_question(text) for text in texts if text not in _ILLNESSES)
