"""Where a command's data goes: standard output or a file. Needs no settings."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.core.management import CommandError
from django.core.management.base import OutputWrapper


def write_bytes(stdout: OutputWrapper, chunks: Iterable[bytes]) -> None:
    """As they are, whatever the terminal's encoding and line ends."""
    buffer = getattr(stdout, "buffer", None)
    if buffer is None:  # `call_command` was given a stream of text.
        for chunk in chunks:
            stdout.write(chunk.decode(), ending="")
        return
    try:
        buffer.writelines(chunks)
        buffer.flush()
    except OSError as error:
        # Or Python would fail again when it flushes on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), buffer.fileno())
        if isinstance(error, BrokenPipeError):  # The reader has seen enough, as `head` does.
            raise SystemExit(1) from None
        raise CommandError(f"Cannot write the output: {error.strerror}.") from None


@contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, and that appears whole or not at all."""
    try:
        if path.exists() and not path.is_file():
            raise CommandError(f"{path} is a folder or a device. Give the name of a file.")
        target = path.resolve()
        handle, draft = tempfile.mkstemp(".partial", f".{target.name}.", target.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                yield file
                file.flush()
                os.fsync(handle)
            Path(draft).replace(target)
        finally:
            Path(draft).unlink(missing_ok=True)
        _sync_folder(target.parent)
    except OSError as error:
        raise CommandError(
            f"Cannot write {path}: {error.strerror}. "
            "Choose a folder that exists, has room and may be written to."
        ) from None


def _sync_folder(folder: Path) -> None:
    # Until then a power cut could undo the renaming.
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
