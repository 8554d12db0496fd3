"""A file given to a page: it waits in the database until it is imported, scored or discarded."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from questionnaires.models import Clinic, User
from questionnaires.models.upload import Upload
from questionnaires.phrases import InputError, Phrase
from questionnaires.tables.limits import PAGE_LIMITS
from questionnaires.tables.problems import AmbiguityError, Problems
from questionnaires.tables.reader import Table
from scoring.files.companion_reader import reader_for
from scoring.files.meanings import Meanings
from scoring.files.options import ReadOptions, open_file
from scoring.importing.download import ScoredFile, reading_report, survey_scores
from scoring.importing.importer import Importer
from scoring.importing.presenters import Column, describe_columns
from scoring.importing.summary import Summary


@dataclass
class Trial:
    """As much as a dry run found out before it finished or stopped."""

    sheets: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    report: list[Phrase] = field(default_factory=list)
    doubts: list[AmbiguityError] = field(default_factory=list)
    summary: Summary | None = None
    scored: ScoredFile | None = None
    error: InputError | None = None


@transaction.atomic
def hold_upload(
    *, actor: User, clinic: Clinic, kind: str, name: str, content: bytes, **more: Any
) -> Upload:
    """In each clinic a user has one file to import and one to score. Only an import is audited."""
    uploads_of(actor, clinic, to_score=kind == Upload.Kind.SCORES).delete()
    return clinic.uploads.create(user=actor, kind=kind, name=name, content=content, **more)


def uploads_of(user: User, clinic: Clinic, *, to_score: bool) -> QuerySet[Upload]:
    own = clinic.uploads.filter(user=user)
    return (own.filter if to_score else own.exclude)(kind=Upload.Kind.SCORES)


def try_upload(upload: Upload, *, columns_only: bool = False) -> Trial:
    trial = Trial()
    try:
        with _opened(upload) as (meanings, options):
            trial.sheets, trial.doubts = meanings.table.sheets, meanings.table.doubts
            reader = importer = None
            try:
                if upload.kind == Upload.Kind.SCORES:
                    reader = reader_for(meanings.table, options, meanings)
                    trial.report = reading_report(reader)
                else:
                    importer = _importer(upload, meanings, options)
                    reader, trial.report = importer.source.reader, importer.source.report()
            finally:
                trial.columns = describe_columns(meanings, reader, is_settled=bool(trial.report))
            if columns_only:
                return trial
            if importer:
                trial.summary = importer.run(
                    actor=upload.user, dry_run=True, update=_updates(upload)
                )
            elif reader:
                trial.scored = survey_scores(reader, upload.options.get("impute"))
    except InputError as error:
        trial.error = error
        if isinstance(error, AmbiguityError) and error.option == "sheet":
            trial.sheets = error.choices
    return trial


def import_upload(*, actor: User, upload: Upload, accept: Callable[[Table], None]) -> Summary:
    """`accept` sees the table once its rows have been read, and may raise to stop the import."""
    with _opened(upload) as (meanings, options):
        problems = Problems()
        for _record in _importer(upload, meanings, options).source.records(problems, Summary()):
            pass  # Some doubts show only in the rows.
        problems.check()
        accept(meanings.table)
        importer = _importer(upload, Meanings(meanings.table, options), options)
        summary = importer.run(actor=actor, dry_run=False, update=_updates(upload))
    upload.delete()
    return summary


@contextmanager
def _opened(upload: Upload) -> Iterator[tuple[Meanings, ReadOptions]]:
    options, has_forms = (
        ReadOptions.from_values(upload.options),
        upload.kind != Upload.Kind.PATIENTS,
    )
    file = BytesIO(upload.content)
    with open_file(file, options, limits=PAGE_LIMITS, has_forms=has_forms) as table:
        yield Meanings(table, options), options


def _importer(upload: Upload, meanings: Meanings, options: ReadOptions) -> Importer:
    return Importer(clinic=upload.clinic, kind=upload.kind, meanings=meanings, options=options)


def _updates(upload: Upload) -> bool:
    return bool(upload.options.get("update"))
