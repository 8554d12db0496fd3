"""One form as a QuestionnaireResponse, and its scores as an Observation."""

from collections.abc import Iterator, Sequence

from questionnaires.catalogue import OXFORD, Answer, InstrumentSpec
from questionnaires.catalogue.specs import NONE_OF_THESE, Kind, ScoreSpec, ticks_of
from questionnaires.followup.time_points import days_after_treatment
from questionnaires.models import Episode, Patient, Response
from scoring.exporting.fhir.revisions import Revision
from scoring.exporting.fhir.terms import (
    ABSENT_REASONS,
    CANCELLED,
    CATEGORIES,
    UCUM,
    WITHDRAWN,
    Json,
    coding,
    concept,
    instant,
    present,
    reference,
    resource_id,
)
from scoring.exporting.selection import Selection
from scoring.rules.scales import rounded
from scoring.rules.totals import Result, Score

PROXY = {"display": "Someone for the patient"}


def form_resources(
    selection: Selection,
    form: Response,
    episode: Episode,
    revision: Revision,
    patient: Json,
    questionnaire: Json,
) -> tuple[Json, Json]:
    # With its time, because a number can be given out again after a restore.
    name = f"{form.pk} {form.received_at.isoformat()}"
    day = form.completed_on.isoformat() if form.completed_on else None
    updated = instant(revision.updated_at)
    if selection.de_identified:
        name, day, updated = selection.pseudonym("response", name), None, None
    tags = [*questionnaire["meta"]["tag"], *(coding(*mark) for mark in _marks(episode))]
    answers = present(
        resourceType="QuestionnaireResponse",
        id=resource_id(f"response {name}"),
        meta=present(lastUpdated=updated, tag=tags),
        language=questionnaire["language"],
        questionnaire=questionnaire["url"],
        status=revision.answers_status,
        subject=reference(patient),
        authored=day,
        source=PROXY if form.answered_by == Response.AnsweredBy.PROXY else reference(patient),
        item=list(_items(form.spec, selection.answers_of(form), questionnaire)),
    )
    result, status = selection.result_of(form), revision.score_status
    return answers, _observation(form, result, episode, status, answers, questionnaire)


def _marks(episode: Episode) -> Iterator[tuple[str, str]]:
    if episode.is_cancelled:
        yield CANCELLED
    if episode.patient.consent == Patient.Consent.WITHDRAWN:
        yield WITHDRAWN


def _items(spec: InstrumentSpec, answers: Sequence[Answer], questionnaire: Json) -> Iterator[Json]:
    """Gaps are left out. Of several ticks the one that counts is given; a note has them all."""
    given = dict(zip(spec.field_names, zip(spec.items, answers, strict=True), strict=True))
    for asked in questionnaire["item"]:
        item, answer = given.get(asked["linkId"], (None, None))
        if item is None or answer is None:
            continue
        values: list[Json]
        if item.kind == Kind.COMMENT:
            values = [{"valueString": answer}]
        elif item.kind == Kind.NUMBER:
            values = [{"valueInteger": item.counted(answer)}]
        else:
            ticks = ticks_of(answer if item.kind == Kind.TICKS else item.counted(answer))
            values = [_chosen(asked, tick) for tick in ticks] or [_chosen(asked, NONE_OF_THESE)]
        yield {"linkId": asked["linkId"], "text": asked["text"], "answer": values}


def _chosen(asked: Json, value: object) -> Json:
    code = f"{asked['code'][0]['code']}-{value}"
    chosen = next(
        o["valueCoding"] for o in asked["answerOption"] if o["valueCoding"]["code"] == code
    )
    return {"valueCoding": {name: value for name, value in chosen.items() if name != "_display"}}


def _observation(
    form: Response,
    result: Result,
    episode: Episode,
    status: str,
    answers: Json,
    questionnaire: Json,
) -> Json:
    spec = form.spec
    scores = dict(zip(spec.scores, result.scores, strict=True))
    # With no score, it still says when and about which joint the form was.
    total, *others = [_score(spec, *each) for each in scores.items()] or [
        {"code": concept(spec.code, spec.name)}
    ]
    site = f"{episode.side} {spec.joint or episode.joint}".strip()
    notes = [questionnaire["description"], *_notes(form, scores)]
    # As well as the tags, which a receiver is free to ignore.
    marks = [{"code": concept(*mark), "valueBoolean": True} for mark in _marks(episode)]
    return present(
        resourceType="Observation",
        id=resource_id(f"observation {answers['id']}"),
        meta=answers["meta"],
        status=status,
        category=[concept("survey", "Survey", CATEGORIES)],
        **total,
        subject=answers["subject"],
        effectiveDateTime=answers.get("authored"),
        # A server puts its own time in `lastUpdated`, but leaves this alone.
        issued=answers["meta"].get("lastUpdated"),
        performer=[answers["source"]],
        note=[{"text": note} for note in notes],
        bodySite=None
        if spec.is_about_person
        else concept(site.replace(" ", "-"), site.capitalize()),
        method=concept(f"mode-{form.mode}", form.mode.capitalize()),
        derivedFrom=[reference(answers)],
        component=[*others, *_timing(form, episode), *marks, *_origin(form)],
    )


def _score(spec: InstrumentSpec, rule: ScoreSpec, value: Score) -> Json:
    # An index by another value set is another measure, so it has another code.
    parts = [spec.code, rule.key, value.value_set]
    name = rule.key if spec.code in OXFORD else f"{rule.label} {value.value_set}".strip()
    code = concept("-".join(filter(None, parts)), f"{spec.name}, {name} ({value.scale.label})")
    if value.value is None:
        reason = {**concept("unknown", "Unknown", ABSENT_REASONS), "text": str(value.reason)}
        return {"code": code, "dataAbsentReason": reason}
    shown = rounded(value.value, rule.decimals)
    number = int(shown) if shown == int(shown) else float(shown)
    quantity = {"value": number, "unit": "points", "system": UCUM, "code": "{score}"}
    return {"code": code, "valueQuantity": quantity}


def _timing(form: Response, episode: Episode) -> Iterator[Json]:
    if form.time_point:
        yield {"code": concept("time-point", "Time point"), "valueString": form.time_point}
    if (days := days_after_treatment(episode, form)) is not None:
        yield {
            "code": concept("days-after-treatment", "Days after treatment"),
            "valueQuantity": {"value": days, "unit": "days", "system": UCUM, "code": "d"},
        }
    if form.outside_window:
        yield {"code": concept("outside-window", "Outside the window"), "valueBoolean": True}
    if form.is_after_next_treatment:
        code = concept("after-next-treatment", "From after the joint’s next replacement")
        yield {"code": code, "valueBoolean": True}


def _origin(form: Response) -> Iterator[Json]:
    if who := form.answered_by:
        value = concept(f"answered-by-{who}", who.capitalize())
        yield {"code": concept("answered-by", "Who answered"), "valueCodeableConcept": value}
    if form.copy_of_id:
        yield {"code": concept("copy", "Answered once for two joints"), "valueBoolean": True}


def _notes(form: Response, scores: dict[ScoreSpec, Score]) -> Iterator[str]:
    for rule, value in scores.items():
        if value.imputed:
            items = ", ".join(f"q{number}" for number in value.imputed)
            yield f"Imputed in the {rule.key} score, as the mean of its answered items: {items}."
    for item, answer in zip(form.spec.items, form.answers, strict=True):
        if isinstance(answer, list) and item.kind != Kind.TICKS:
            ticks = " and ".join(map(str, answer))
            yield f"q{item.number} had answers worth {ticks} points ticked; the most severe counts."
