"""The answers and totals that a list of patients may hold, though it does not import them."""

from questionnaires.catalogue import OXFORD
from questionnaires.phrases import Phrase, gettext_noop
from scoring.files.column_names import span
from scoring.files.meanings import Meanings
from scoring.files.question_columns import SET_SIZE
from scoring.files.total_columns import total_columns


class ScoresInList:
    def __init__(self, meanings: Meanings) -> None:
        self._table, used = meanings.table, set(meanings.used.values())
        items = {at: item for at, item in meanings.items().items() if at not in used}
        totals = {at: total for at, total in total_columns(meanings).items() if total.is_oxford}
        self._answers = list(items) if len(items) >= SET_SIZE else []
        self._totals = [at for at in totals if at not in self._answers]
        named = {items[at].instrument for at in self._answers}
        named |= {total.instrument for total in totals.values()}
        joints = {OXFORD[code].joint for code in named if code}
        self.joint = joints.pop() if len(joints) == 1 and "joint" not in meanings.used else ""
        """For the rows that name none."""

    def report(self) -> list[Phrase]:
        answers = gettext_noop(
            "The answers in columns %(columns)s are not imported with a list of patients. "
            "Import the file as responses for that (import_responses)."
        )
        totals = gettext_noop(
            "The totals in columns %(columns)s are not imported: every score is worked out from "
            "its answers. A file with a column for each question can be imported as responses "
            "(import_responses)."
        )
        template, columns = (answers, self._answers) if self._answers else (totals, self._totals)
        lines = [Phrase(template, {"columns": span(self._table, columns)})] if columns else []
        if self.joint:
            template = gettext_noop("Where a row names no joint, it is the questionnaire’s.")
            lines.append(Phrase(template))
        return lines
