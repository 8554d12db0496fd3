"""All that is held on one patient, found through the models' relations and not from a list."""

from typing import Any

from django.db import models, transaction
from django.db.models import QuerySet
from django.utils import timezone

from questionnaires.access.audit import Actor, Subject, Verb, record
from questionnaires.catalogue.specs import Kind, ticks_of
from questionnaires.models import AuditEvent, Patient, Response, User
from questionnaires.responses.history import questions_of
from questionnaires.wording.published import form_text


def owned_models() -> dict[type[models.Model], str]:
    """Each model whose rows cannot exist without a patient, and its lookup to that patient."""
    found: dict[type[models.Model], str] = {Patient: "pk"}
    queue = list(found)
    for parent in queue:
        for relation in parent._meta.get_fields(include_hidden=True):
            if isinstance(relation, models.ManyToOneRel) and relation.on_delete is models.CASCADE:
                key = relation.field
                if not key.null and key.model not in found:
                    found[key.model] = f"{key.name}__{found[parent]}"
                    queue.append(key.model)
    return found


def rows_about(patient: Patient) -> dict[type[models.Model], QuerySet]:
    owned = {
        model: model._base_manager.filter(**{lookup: patient.pk}).order_by("pk")
        for model, lookup in owned_models().items()
    }
    events = AuditEvent.objects.filter(patient__in=patient.record_numbers())
    return owned | {AuditEvent: events.order_by("pk")}


@transaction.atomic
def export_patient(*, actor: Actor, patient: Patient) -> dict[str, Any]:
    record(actor, Verb.EXPORTED, Subject.PATIENT, patient=patient)
    staff = {user.pk: str(user) for user in User.objects.all()}
    return {
        "exported_at": timezone.now(),
        "clinic": patient.clinic.name,
        "note": "q1 to q12 are an Oxford score's points in the standard order: 4 is best, 0 is "
        "worst, null is a gap. Other questionnaires' answers are in other_answers.",
        "records": {
            model._meta.model_name: [_as_values(row, staff) for row in rows]
            for model, rows in rows_about(patient).items()
        },
    }


def _as_values(row: models.Model, staff: dict[int, str]) -> dict[str, Any]:
    values = {}
    for field in row._meta.fields:
        # A digest says nothing about the patient, and a short code could be worked out from it.
        if "digest" not in field.name:
            value = getattr(row, field.attname)
            values[field.name] = staff.get(value) if field.related_model is User else value
    if isinstance(row, Response) and (row.wording or row.other_answers):
        values["as_shown"] = _as_shown(row)
    return values


def _as_shown(response: Response) -> dict[str, Any]:
    """The questions and the chosen answers, in the words that the patient read if we know them."""
    questions = []
    for question in questions_of(response):
        answer = response.answers[question.number - 1]
        chosen: list[object] = [
            words for value, words in question.answers if value in ticks_of(answer)
        ]
        if question.item.kind in (Kind.NUMBER, Kind.COMMENT):
            chosen = [answer] if isinstance(answer, str) else [*ticks_of(answer)]
        questions.append({"question": question.text, "answers": chosen})
    text = form_text(response.wording) if response.wording else None
    title, is_sample = (text.title, text.is_sample) if text else (str(response.instrument), False)
    return {"title": title, "is_sample_wording": is_sample, "questions": questions}
