"""A table with the predicted six-month total added. Only a command shows it, so in English."""

from collections import Counter
from collections.abc import Iterator

from questionnaires.catalogue import MAIN_INSTRUMENT, InstrumentSpec
from questionnaires.catalogue.companions import EQ5D_3L, NHS_BEFORE
from questionnaires.phrases import InputError
from questionnaires.tables.cells import read_number, words
from questionnaires.tables.problems import AmbiguityError, Problems
from scoring.files.answers import Answers, has_answers
from scoring.files.case_mix import BEFORE_TREATMENT, UNCLEAR, CaseMix, CaseMixReader
from scoring.files.companion_cells import CompanionCells
from scoring.files.companion_columns import CompanionSet, sets_beside
from scoring.files.companion_headings import PROFILE
from scoring.files.form_reader import FormReader
from scoring.rules.scales import rounded
from scoring.statistics.prediction import CREDIT, shipped_predictors
from scoring.statistics.predictors import Known, taken_as_average, worst_ticks

COLUMNS = ["predicted", "predicted_low", "predicted_high", "predicted_model", "predicted_note"]


class PredictedTable:
    def __init__(self, reader: FormReader) -> None:
        self._reader, self._table = reader, reader.table
        self._places = _places_before_treatment(reader)
        layouts = [reader.layouts[place] for place in self._places]
        self._case_mix = CaseMixReader(reader, layouts[0].time or "")
        self._remarks = []
        if len(layouts) < len(reader.layouts) or "time_point" in self._case_mix.at:
            names = " or ".join(layout.name for layout in layouts)
            self._remarks.append(f"Only the form before treatment is used: the {names}.")
        elif not layouts[0].time:
            self._remarks.append("A form counts as before treatment, unless its date is after it.")
        if not {"procedure", "revision_flag"} & self._case_mix.at.keys():
            self._remarks.append("No column names the procedure, so each is taken as primary.")
        if "date_of_birth" in self._case_mix.at:
            self._remarks.append("Age is on the day of treatment, or else of the form, or today.")
        self._companions = [self._companion(spec) for spec in (EQ5D_3L, NHS_BEFORE)]
        self._models = Counter[str]()

    def _companion(self, spec: InstrumentSpec) -> list[CompanionCells]:
        reader = self._reader
        try:
            layouts = sets_beside(spec, reader.meanings, ("", *BEFORE_TREATMENT))
        except AmbiguityError as doubt:  # The prediction can do without it.
            self._table.doubt(doubt)
            return []
        if spec is EQ5D_3L and self._has_five_levels(layouts):
            self._remarks.append("The EQ-5D-5L is not used: the model knows only the EQ-5D-3L.")
            return []
        for layout in layouts:
            columns = ", ".join(map(self._table.letter, layout.columns))
            self._remarks.append(f"Read as the {layout.name}: columns {columns}.")
        return [CompanionCells(one, self._table, reader.options.missing) for one in layouts]

    def _has_five_levels(self, layouts: list[CompanionSet]) -> bool:
        """Both versions' columns have the same names, so the others and the answers must tell."""
        headings = [words(heading).replace(" ", "") for heading in self._table.header]
        named = {levels for levels in "35" for one in headings if f"5d{levels}l" in one}
        if named or self._reader.is_nhs or not layouts:
            return named == {"5"}
        columns = [
            (name, at) for one in layouts for name, at in one.at.items() if "vas" not in name
        ]
        return any(
            set("45") & set(row[at]) if name == PROFILE else read_number(row[at]) in (4, 5)
            for _, row in self._table.rows()
            for name, at in columns
        )

    def report(self) -> list[object]:
        reader = self._reader
        return [*reader.report(), *reader.meanings.report(with_unused=False), *self._remarks]

    def rows(self) -> Iterator[list[str]]:
        """The header, then each row. Faults are raised after the last row."""
        header, problems = self._table.short_header, Problems()
        # Our own earlier predictions are replaced. A lone `predicted` is the clinic's, and is kept.
        stale = COLUMNS if set(COLUMNS) <= set(header) else []
        kept = [at for at, name in enumerate(header) if name not in stale]
        yield [header[at] + "_input" * (header[at].lower() in COLUMNS) for at in kept] + COLUMNS
        doubts = [f"Warning: {doubt}" for doubt in self._table.doubts]
        for number, cells, forms in self._reader.rows(problems):
            case = self._case_mix.read(number, cells, problems)
            others = [
                next(filter(_is_answered, (one.read(number, cells, problems) for one in own)), None)
                for own in self._companions
            ]
            try:
                *added, notes = self._predict(case, forms, others)
            except InputError as why_not:
                added, notes = [""] * 4, [f"No prediction: {why_not}"]
            self._models[added[-1]] += 1
            yield [*(cells[at] for at in kept), *added, "; ".join([*notes, *doubts])]
        problems.check()

    def _predict(
        self, case: CaseMix, forms: list[Answers | None], others: list[Answers | None]
    ) -> tuple[str, str, str, str, list[str]]:
        if case.procedure not in ("", UNCLEAR, "primary"):
            raise InputError(f"not a primary replacement ({case.procedure.replace('_', ' ')})")
        if case.is_before is None:
            raise InputError("the row does not say that its form is from before treatment")
        if not case.is_before:
            raise InputError("the form is from after treatment")
        given = [(place, form) for place in self._places if (form := forms[place])]
        given = [(place, form) for place, form in given if has_answers(form)]
        if len(given) != 1:
            raise InputError("several baselines; give each a row" if given else "no baseline")
        ((place, form),) = given
        predictor = shipped_predictors().get(self._reader.layouts[place].spec.code)
        if not predictor:
            raise InputError("there is a model only for knees and hips")
        known = Known(worst_ticks(form), case.age, case.sex, *others)
        if not (prediction := predictor.predict(known)):
            raise InputError("the baseline has too many gaps for a total")
        notes = ["procedure taken as a primary replacement"] * (case.procedure == UNCLEAR)
        if gaps := form.count(None):
            notes.append(f"baseline gaps filled with the mean of its answers: {gaps}")
        if unanswered := taken_as_average(known):
            notes.append(f"taken as average: {', '.join(unanswered)}")
        ends = predictor.percentiles(prediction.total)
        total, model = str(rounded(prediction.total)), "+".join(prediction.inputs)
        return total, str(ends[10]), str(ends[90]), model, notes

    def summary(self) -> str:
        counts = (f"{model or 'none'}: {n:,}" for model, n in self._models.most_common())
        return (
            f"Rows by model: {'; '.join(counts)}.\nPredictions are on the scale 0–48, higher is "
            f"better; the range is from the 10th to the 90th percentile. {CREDIT}"
        )


def _is_answered(form: Answers | None) -> bool:
    return bool(form and has_answers(form))


def _places_before_treatment(reader: FormReader) -> list[int]:
    """Of the layouts: those whose headings say so, or else those that name no time."""
    main = [
        (at, one) for at, one in enumerate(reader.layouts) if one.spec in MAIN_INSTRUMENT.values()
    ]
    for times in (BEFORE_TREATMENT, [""], [None] * (len(main) == 1)):
        if places := [at for at, one in main if one.time in times]:
            return places
    raise AmbiguityError(
        "None of these is known as a knee or hip score before treatment: %(forms)s. Say which "
        "columns hold it.",
        option="items",
        usage="--items pre=FIRST:LAST, such as pre=B:M",
        forms=", ".join(layout.name for layout in reader.layouts),
    )
