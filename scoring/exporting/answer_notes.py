"""What the codebook says of a questionnaire's own columns: its items and its scores."""

from django.utils.translation import gettext as _

from questionnaires.catalogue import POINTS, InstrumentSpec, ItemSpec, specs
from questionnaires.catalogue.specs import Better, Method, ScoreSpec, score_of_item
from questionnaires.tables.variables import Kind
from questionnaires.wording.published import value_label
from scoring.exporting.cells import change_columns
from scoring.exporting.column_note import ColumnNote
from scoring.exporting.selection import Selection
from scoring.files.columns import column_beside, column_name, score_scales
from scoring.files.companion_headings import option_columns
from scoring.results.display import scale_label
from scoring.rules.scales import scale_for

Notes = dict[str, ColumnNote]


def answer_entries(selection: Selection) -> Notes:
    spec = selection.spec
    entries = {
        column_name(spec.code, "missing"): ColumnNote(
            _("How many items are unanswered"), f"0–{len(spec.items)}", kind=Kind.INTEGER
        ),
        column_name(spec.code, "note"): ColumnNote(
            _("What was imputed, or why there is no score"), missing=_("Empty for a complete form.")
        ),
    }
    if selection.is_oxford:
        return entries | _oxford_items(spec) | _oxford_scores(spec)
    for item in spec.items:
        entries |= _item(spec, item)
    for name, rule in change_columns(selection).items():
        entries |= _score(selection, rule, name)
    return entries


def _item(spec: InstrumentSpec, item: ItemSpec) -> Notes:
    label, missing = _(item.label), _("Empty if unanswered. Never imputed in this column.")
    if item.kind == specs.Kind.COMMENT:
        missing = _("Empty if nothing was written, and in a de-identified file.")
        return {item.topic: ColumnNote(label, _("The patient’s own words"), missing)}
    codes = {value: value_label(spec, item, value) for value in item.worded_values}
    if item.kind == specs.Kind.TICKS:
        legend, ticked = _("1 is ticked, 0 is not"), {0: "no", 1: "yes"}
        return {
            name: ColumnNote(f"{label}: {box}", legend, missing, Kind.INTEGER, "", ticked, item)
            for name, box in zip(option_columns(item), codes.values(), strict=True)
        }
    scale, values = "", [f"{value} {text}" for value, text in codes.items() if item.value_labels]
    if item.better != Better.NEITHER:
        scale = scale_label(scale_for(spec, score_of_item(item)))
        values += [scale, _("2|3 is two ticks, of which the worse counts")]
    text = "; ".join(values) or f"{min(item.values)}–{max(item.values)}"
    return {item.topic: ColumnNote(label, text, missing, Kind.INTEGER, scale, codes, item)}


def _score(selection: Selection, rule: ScoreSpec, change_column: str) -> Notes:
    spec, label = selection.spec, _(rule.label)
    value_set = selection.value_set if rule.method == Method.EQ5D else None
    scale = scale_label(scale_for(spec, rule, value_set), value_set.code if value_set else "")
    entries = {
        change_column: ColumnNote(
            _("%(score)s minus that of the baseline form") % {"score": label},
            _("Positive is better") if rule.higher_is_better else _("Negative is better"),
            _("Empty unless both forms have this score."),
            Kind.DECIMAL,
        )
    }
    if rule.method != Method.ITEM:
        meaning = f"{label} ({', '.join(spec.items[number - 1].topic for number in rule.items)})"
        entries[rule.key] = ColumnNote(meaning, scale, _gap_rule(rule), Kind.DECIMAL, scale)
        beside = (
            _("The value set of the index") if value_set else _("The score’s range and direction")
        )
        entries[column_beside(rule)] = ColumnNote(beside)
    return entries


def _gap_rule(rule: ScoreSpec) -> str:
    if not rule.max_gaps:
        return _("Empty if any of this score’s items is unanswered.")
    return _(
        "Each unanswered item takes the mean of this score’s answered items. "
        "Empty if the number unanswered is above %(limit)s."
    ) % {"limit": rule.max_gaps}


def _oxford_items(spec: InstrumentSpec) -> dict[str, ColumnNote]:
    values = _("0–4, higher is better. 2|3 is two ticks, of which the lower counts.")
    missing = _("Empty if unanswered. Never imputed in this column.")
    # Not the answers' text, since one file can hold several wordings.
    codes = {points: _("%(points)s of 4 points") % {"points": points} for points in sorted(POINTS)}
    codes[min(POINTS)] = _("0 of 4 points (worst)")
    codes[max(POINTS)] = _("4 of 4 points (best)")
    return {
        f"q{item.number}": ColumnNote(
            _(item.label), values, missing, Kind.INTEGER, codes=codes, item=item
        )
        for item in spec.items
    }


def _oxford_scores(spec: InstrumentSpec) -> dict[str, ColumnNote]:
    code, scales = spec.code, score_scales(spec.code)
    labels = {
        "total": _("Total score"),
        "legacy_total": _("60 minus the total"),
        "percent_complaints": _("The total as the Dutch percentage of complaints"),
        "pain": _("Pain subscale"),
        "function": _("Function subscale"),
    }
    entries = {}
    for name, label in labels.items():
        if scale := scales.get(column_name(code, name)):
            subscale = next((each for each in spec.subscales if each.key == name), None)
            if subscale:
                label = f"{label} ({', '.join(f'q{number}' for number in subscale.items)})"
            missing = _gap_rule(subscale or spec.scores[0])
            meaning, values = f"{spec.abbreviation}: {label}", _(scale.label)
            entries[name] = ColumnNote(meaning, values, missing, Kind.DECIMAL, scale=values)
    entries["change"] = ColumnNote(
        _("The total minus the total of the baseline form"),
        _("Points of the total; positive is better"),
        _("Empty unless both forms have a total."),
        Kind.DECIMAL,
    )
    return {column_name(code, name): entry for name, entry in entries.items()}
