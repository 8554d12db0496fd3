"""The Questionnaire: one wording as its patients saw it, with its translations."""

from collections.abc import Callable, Iterable, Sequence

from django.utils import translation

from questionnaires.catalogue import InstrumentSpec
from questionnaires.catalogue.specs import NONE_OF_THESE, Better, Kind
from questionnaires.models import Wording
from questionnaires.wording.markup import to_plain
from questionnaires.wording.published import FormText, Question, form_text, topic_questions
from scoring.exporting.fhir.terms import (
    MAX_VALUE,
    MIN_VALUE,
    ORDINAL_VALUE,
    TRANSLATION,
    Json,
    coding,
    present,
    resource_id,
)
from scoring.exporting.selection import wording_kind

DESCRIPTIONS = {
    "sample": "Sample wording: not the licensed, validated text.",
    "licensed": "Licensed wording.",
    "own": "The site’s own wording, which needs no licence.",
    "unknown": "The wording that the patient saw was not recorded. Items are named by topic.",
}


def questionnaire(spec: InstrumentSpec, wording: Wording | None, others: Iterable[Wording]) -> Json:
    if wording is None:
        return _resource(spec, "unknown", spec.code, [_topics_only(spec)])
    # Sample text is no translation of licensed text, nor the other way round.
    translations = [
        other
        for other in others
        if other != wording
        and (other.edition_id, other.is_sample) == (wording.edition_id, wording.is_sample)
    ]
    translations.sort(key=lambda other: other.language)
    # The time tells it from another site's edition of the same number.
    name = f"{wording} {wording.published_at}"
    resource = _resource(
        spec, wording_kind(wording), name, [*map(form_text, [wording, *translations])]
    )
    return {**resource, "version": str(wording.edition.number)}


def _resource(spec: InstrumentSpec, kind: str, name: str, texts: Sequence[FormText]) -> Json:
    """`texts` is the form in its own language, then in the others."""
    identifier = resource_id(f"questionnaire {name}")
    notes = [
        {"linkId": link, "type": "display", **text}
        for link, text in (
            ("instruction", _translated("text", texts, lambda form: form.instruction)),
            ("recall-period", _translated("text", texts, lambda form: form.recall_period)),
        )
        if text
    ]
    return present(
        resourceType="Questionnaire",
        id=identifier,
        meta={"tag": [coding(f"wording-{kind}", f"{kind.capitalize()} wording")]},
        language=texts[0].language,
        url=f"urn:uuid:{identifier}",
        name=spec.code.upper().replace("-", "_"),
        **_translated("title", texts, lambda form: form.title),
        status="active",
        subjectType=["Patient"],
        description=DESCRIPTIONS[kind],
        **_translated("copyright", texts, lambda form: form.copyright_line),
        code=[coding(spec.code, spec.name)],
        item=[*notes, *(_item(spec, question, texts) for question in texts[0].questions)],
    )


def _item(spec: InstrumentSpec, question: Question, texts: Sequence[FormText]) -> Json:
    link, item = f"q{question.number}", question.item

    def asked(form: FormText) -> Question:
        return next(other for other in form.questions if other.number == question.number)

    def option(points: int) -> Json:
        ordinal = [{"url": ORDINAL_VALUE, "valueDecimal": points}] * (item.better != Better.NEITHER)
        answer = {
            "extension": ordinal,
            **coding(f"{spec.code}-{link}-{points}", ""),
            **_translated("display", texts, lambda form: dict(asked(form).answers)[points]),
        }
        # R4 allows the value in both places, and form tools differ in where they look.
        return present(extension=ordinal, valueCoding=present(**answer))

    common: Json = {
        "linkId": link,
        "code": [coding(f"{spec.code}-{link}", item.label)],
        **_translated("text", texts, lambda form: asked(form).text),
    }
    if item.kind == Kind.COMMENT:
        return {**common, "type": "text"}
    if item.kind == Kind.NUMBER:
        limits = zip((MIN_VALUE, MAX_VALUE), sorted(item.worded_values), strict=True)
        ends = _translated(
            "text", texts, lambda form: "; ".join(f"{n} = {t}" for n, t in asked(form).answers)
        )
        return {
            **common,
            "type": "integer",
            "extension": [{"url": url, "valueInteger": limit} for url, limit in limits],
            "item": [{"linkId": f"{link}-ends", "type": "display", **ends}],
        }
    options = [option(points) for points, _text in question.answers]
    if item.kind == Kind.TICKS:
        none = coding(f"{spec.code}-{link}-{NONE_OF_THESE}", "None of these")
        common["repeats"] = True
        options.append({"valueCoding": none})
    return {**common, "type": "choice", "answerOption": options}


def _translated(element: str, texts: Sequence[FormText], read: Callable[[FormText], str]) -> Json:
    own, *others = texts
    if not read(own):
        return {}
    extensions = [
        {
            "url": TRANSLATION,
            "extension": [
                {"url": "lang", "valueCode": other.language},
                {"url": "content", "valueString": to_plain(read(other))},
            ],
        }
        for other in others
        if read(other)
    ]
    return present(**{element: to_plain(read(own)), f"_{element}": present(extension=extensions)})


def _topics_only(spec: InstrumentSpec) -> FormText:
    with translation.override("en"):
        questions = topic_questions(spec)
    return FormText(
        instrument=spec.code,
        edition=0,
        language="en",
        is_sample=False,
        title=spec.name,
        instruction="",
        recall_period="",
        copyright_line="",
        questions=questions,
    )
