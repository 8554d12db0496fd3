"""The backup file: lines of JSON, compressed with gzip.

The first line describes the backup. Each table is a line with its name and columns, then one array
for each row. The last line holds the SHA-256 of all before it. Every later release must go on
reading this.
"""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, takewhile
from pathlib import Path
from typing import IO, cast

from django.core.management import CommandError

from oxford_proms.backup.contents import Contents, Table
from questionnaires.management.output import private_file

FORMAT = 1
OPENING = b'{"oxford_proms_backup":'
GZIP_MAGIC = b"\x1f\x8b"
BLOCK_BYTES = 1 << 20
ROWS_PER_WRITE = 1000

_encode = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


def write_backup(contents: Contents, path: Path) -> None:
    if path.is_file() and path.stat().st_size and not _is_backup(path):
        raise CommandError(f"{path} exists and is not a backup. Choose another name.")
    checksum = hashlib.sha256()
    with private_file(path) as file, gzip.GzipFile("", "wb", 3, file) as packed:
        lines = _lines(contents)
        while batch := list(islice(lines, ROWS_PER_WRITE)):
            block = "\n".join([*batch, ""]).encode()
            checksum.update(block)
            packed.write(block)
        packed.write(_last_line(checksum.hexdigest()))


@contextmanager
def read_backup(path: Path) -> Iterator[Contents]:
    """The whole file is checked before any of it is handed out."""
    if not _is_backup(path):
        raise CommandError(f"{path} is not a backup. Give a file made by `oxford-proms backup`.")
    with _open(path) as file:
        if not _is_whole(file):
            raise CommandError(
                f"{path} is damaged or cut short. Copy it again, or use another backup."
            )
        file.seek(0)
        header = json.loads(file.readline())
        if header.pop("oxford_proms_backup") != FORMAT:
            raise CommandError(f"{path} was made by a later release. Install that release.")
        yield Contents(**header, tables=_tables(file))


def _lines(contents: Contents) -> Iterator[str]:
    yield _encode(
        {
            "oxford_proms_backup": FORMAT,
            "made_at": contents.made_at,
            "key_check": contents.key_check,
            "migrations": contents.migrations,
        }
    )
    for table in contents.tables:
        yield _encode({"table": table.name, "columns": table.columns})
        yield from map(_encode, table.rows)
        yield ""


def _last_line(checksum: str) -> bytes:
    return f"{_encode({'sha256': checksum})}\n".encode()


def _tables(file: IO[bytes]) -> Iterator[Table]:
    while "table" in (heading := json.loads(file.readline())):
        lines = takewhile(lambda line: line != b"\n", file)
        yield Table(heading["table"], heading["columns"], map(json.loads, map(bytes.decode, lines)))


def _open(path: Path) -> IO[bytes]:
    """A backup that has been unpacked is as good as one that has not."""
    try:
        with path.open("rb") as file:
            is_packed = file.read(len(GZIP_MAGIC)) == GZIP_MAGIC
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from None
    return cast(IO[bytes], gzip.open(path)) if is_packed else path.open("rb")


def _is_backup(path: Path) -> bool:
    with _open(path) as file:
        try:
            return file.read(len(OPENING)) == OPENING
        except (OSError, EOFError, zlib.error):
            return True  # Too damaged to tell; the full check says so.


def _is_whole(file: IO[bytes]) -> bool:
    checksum = hashlib.sha256()
    held_back = len(_last_line(checksum.hexdigest()))
    tail = b""
    try:
        while block := file.read(BLOCK_BYTES):
            block = tail + block
            checksum.update(block[:-held_back])
            tail = block[-held_back:]
    except (OSError, EOFError, zlib.error):
        return False
    return tail == _last_line(checksum.hexdigest())
