"""`score --impute em`: gaps filled from the other forms in the file, in place of Oxford's rule."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from questionnaires.catalogue import POINTS
from questionnaires.phrases import InputError, gettext_noop
from scoring.files.answers import Answers, points_of
from scoring.files.column_sets import ColumnSet
from scoring.files.columns import score_cells
from scoring.files.form_reader import FormReader
from scoring.rules.totals import Score, score
from scoring.statistics.imputation import ItemModel, Moments

FEWEST_FORMS = 50
"""With many fewer, the model does worse than the person's mean: see docs/evidence.md."""

METHOD = "by expectation-maximisation (EM)"


def fit(reader: FormReader, layout: ColumnSet) -> ItemModel | None:
    """None where nobody has answered, as for a time point that is still to come."""
    place, spec = reader.layouts.index(layout), layout.spec
    forms = (points_of(form) for _, _, forms in reader.rows() if (form := forms[place]))
    moments = Moments(forms, len(spec.items))
    if not moments.counts.size:
        return None
    if moments.rarest_pair < FEWEST_FORMS:
        raise InputError(
            gettext_noop(
                "The file has too few %(form)s forms for EM, which learns from the file itself. "
                "Any two questions must be answered together on %(fewest)s forms or more, and "
                "some are on only %(found)s. Add forms, or impute by the mean."
            ),
            field="impute",
            form=layout.name,
            fewest=FEWEST_FORMS,
            found=moments.rarest_pair,
        )
    return ItemModel(moments)


def em_cells(model: ItemModel, layout: ColumnSet, answers: Answers) -> list[str]:
    """Oxford's rules still decide which scores a form has."""
    result = score(layout.spec.code, answers)
    filled = model.fill(result.points)

    def refilled(one: Score, numbers: Sequence[int]) -> Score:
        if not one.imputed:
            return one
        share = fmean([filled[number - 1] for number in numbers]) / max(POINTS)
        return replace(one, value=share * one.scale.best)

    subscales = {
        rule.key: refilled(result.subscales[rule.key], rule.items) for rule in layout.spec.subscales
    }
    result = replace(result, total=refilled(result.total, layout.spec.numbers), subscales=subscales)
    return ["" if cell is None else str(cell) for cell in score_cells(result, METHOD)]
