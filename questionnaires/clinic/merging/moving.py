"""What every merge needs: handing rows over, and losing no patient who got worse."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import IntegrityError, models, transaction
from django.db.models import Q

from questionnaires.models import AuditEvent, Patient
from questionnaires.models.kept import Pair, Step, WorklistEntry
from questionnaires.models.review import Review
from questionnaires.phrases import InputError, gettext_noop

STAYING = (AuditEvent, Step, Pair, WorklistEntry)
"""The trail cannot be changed, and `refile` makes the others anew."""


def hand_over(source: models.Model, target: models.Model) -> None:
    """Make all that points to `source` point to `target`, found through the models' relations.

    Where the target may have only one such row and has it, its own stands.
    """
    for relation in source._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.field.model not in STAYING:
            name, stored = relation.field.name, relation.field.model._base_manager
            for pk in list(stored.filter(**{name: source}).values_list("pk", flat=True)):
                with suppress(IntegrityError), transaction.atomic():
                    stored.filter(pk=pk).update(**{name: target})


def gaps_filled(keep: models.Model, drop: models.Model, names: Collection[str]) -> dict[str, Any]:
    return {name: getattr(keep, name) or getattr(drop, name) for name in names}


@contextmanager
def keeping_falls_listed(keep: Patient, drop: Patient) -> Iterator[None]:
    """Refuse a merge after which an entry “Got worse” would be gone with nobody having seen it.

    That happens where the other record has a later form or a later replacement.
    """
    listed = WorklistEntry.objects.listed_on(keep.clinic.today()).filter(reason=Review.Reason.WORSE)
    before = list(
        listed.filter(episode__patient__in=[keep, drop]).values_list(
            "response", "response__instrument", "response__completed_on", "fingerprint"
        )
    )
    yield
    if keep.has_died:
        return
    for form, instrument, day, fingerprint in before:
        same = Q(episode__responses=form, response__instrument=instrument)
        reviews = Review.objects.filter(
            same,
            reason=Review.Reason.WORSE,
            response__completed_on=day,
            fingerprint=fingerprint,
        )
        if not (listed.filter(same).exists() or reviews.exists()):
            raise InputError(
                gettext_noop(
                    "Merging would take an entry “Got worse” off the worklist before anybody has "
                    "seen it. Have it reviewed first, then merge."
                )
            )
