"""Turning an NHS record file's rows into records."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256

from questionnaires.models.schedule import BEFORE
from questionnaires.phrases import InputError, Phrase, gettext_noop
from questionnaires.tables.problems import Problems
from scoring.files.companion_reader import Reader
from scoring.files.form_reader import FormReader
from scoring.files.nhs import nhs_columns, nhs_companions, nhs_records
from scoring.importing.records import Form, Record
from scoring.importing.summary import Summary


class NhsSource:
    """Each row is an anonymous patient. The ID is a digest of the row, so a repeat finds it."""

    is_exact = True

    def __init__(self, reader: Reader) -> None:
        if not isinstance(reader, FormReader):
            raise InputError(
                gettext_noop(
                    "An NHS record file is imported with all its questionnaires. Choose none."
                ),
                field="instrument",
            )
        self.reader = reader
        reader.meanings.used.update(nhs_columns(reader))
        self._companions = nhs_companions(reader)

    def report(self) -> list[Phrase]:
        kind = gettext_noop(
            "NHS record file: each row is an anonymous episode, with no date or side."
        )
        return [Phrase(kind), *self.reader.report(), *self.reader.meanings.report()]

    def records(self, problems: Problems, summary: Summary) -> Iterator[Record]:
        for one in nhs_records(self.reader, nhs_columns(self.reader), problems, self._companions):
            episode = {
                "joint": one.joint,
                "procedure": "revision" if one.is_revision else "primary",
                "provider": one.provider,
                "record_year": one.year,
                "age_band": one.age_band,
            }
            # Changing what goes into the digest would make earlier imports look new.
            content = repr((*episode.values(), one.sex, one.pre, one.post))
            forms = [Form(one.instrument, one.pre, BEFORE), Form(one.instrument, one.post, "6m")]
            forms += [
                Form(code, answers, BEFORE if time == "pre" else "6m")
                for (code, time), answers in one.companions.items()
            ]
            yield Record(
                one.row,
                f"NHS-{sha256(content.encode()).hexdigest()[:16]}",
                {"is_anonymous": True, "sex": one.sex},
                episode,
                forms,
            )

    def completed(
        self, patients: Iterable[list[Record]], problems: Problems, summary: Summary
    ) -> Iterator[list[Record]]:
        """Two anonymous rows that are alike in everything are still two operations."""
        for first, *others in patients:
            yield [first]
            for number, other in enumerate(others, 2):
                yield [replace(other, identifier=f"{other.identifier}-{number}")]
