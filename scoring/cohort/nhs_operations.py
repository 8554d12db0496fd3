"""The operations in an NHS record file that can be compared. Nothing here needs settings."""

from collections.abc import Iterator

from django.core.management.base import CommandError

from questionnaires.phrases import InputError
from scoring import score
from scoring.files.nhs import NhsRecord, read_nhs_file


def primary_operations(
    path: str, *, companions: bool = False
) -> Iterator[tuple[NhsRecord, float, float]]:
    """Each primary operation that has both totals, with the one before and the one after."""
    try:
        for record in read_nhs_file(path, progress=True, companions=companions):
            # A form with a faulty cell is empty; the reader reports it after the last row.
            if record.is_revision or not (record.pre and record.post):
                continue
            before, after = (
                score(record.instrument, form).total.value for form in (record.pre, record.post)
            )
            if before is not None and after is not None:
                yield record, before, after
    except InputError as error:
        raise CommandError(f"{path}: {error}") from None
