"""The Questionnaire: one wording as its patients saw it, with its translations."""

from collections.abc import Callable, Iterable, Sequence

from questionnaires.catalogue import POINTS, InstrumentSpec
from questionnaires.models import Wording
from questionnaires.wording.markup import to_plain
from questionnaires.wording.published import FormText, Question, form_text
from scoring.exporting.fhir.terms import (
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
        name=spec.abbreviation.replace("-", "_"),
        **_translated("title", texts, lambda form: form.title),
        status="active",
        subjectType=["Patient"],
        description=DESCRIPTIONS[kind],
        **_translated("copyright", texts, lambda form: form.copyright_line),
        code=[coding(spec.code, spec.name)],
        item=[*notes, *(_item(spec, question, texts) for question in texts[0].questions)],
    )


def _item(spec: InstrumentSpec, question: Question, texts: Sequence[FormText]) -> Json:
    link = f"q{question.number}"

    def asked(form: FormText) -> Question:
        return next(other for other in form.questions if other.number == question.number)

    def option(points: int) -> Json:
        ordinal = [{"url": ORDINAL_VALUE, "valueDecimal": points}]
        answer = {
            "extension": ordinal,
            **coding(f"{spec.code}-{link}-{points}", ""),
            **_translated("display", texts, lambda form: dict(asked(form).answers)[points]),
        }
        # R4 allows the value in both places, and form tools differ in where they look.
        return {"extension": ordinal, "valueCoding": answer}

    return {
        "linkId": link,
        "code": [coding(f"{spec.code}-{link}", spec.items[question.number - 1].label)],
        **_translated("text", texts, lambda form: asked(form).text),
        "type": "choice",
        "answerOption": [option(points) for points, _text in question.answers],
    }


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
    answers = tuple((points, f"{points} of {max(POINTS)} points") for points in POINTS)
    return FormText(
        instrument=spec.code,
        edition=0,
        language="en",
        is_sample=False,
        title=spec.name,
        instruction="",
        recall_period="",
        copyright_line="",
        questions=tuple(Question(item, item.label, answers) for item in spec.items),
    )
