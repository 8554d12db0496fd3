"""A site's own questionnaire as one JSON file, for another site or for `score`."""

import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import StrEnum
from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin

from questionnaires.catalogue.checks import check_definition
from questionnaires.catalogue.definitions import as_data, from_data
from questionnaires.catalogue.specs import InstrumentSpec
from questionnaires.phrases import InputError, gettext_noop

FORMAT, VERSION = "oxford-proms-questionnaire", 1
MAX_BYTES = 1024 * 1024

Wordings = Mapping[str, Mapping[str, str]]
"""By language, the texts by the keys of their slots."""


class DefinitionFile(NamedTuple):
    spec: InstrumentSpec
    wordings: Wordings


def write_file(spec: InstrumentSpec, wordings: Wordings) -> bytes:
    data = as_data(spec)
    if spec.is_licensed:
        wordings = {}
        for item in data["items"]:  # Their labels were made from the licensed text.
            item.update(label=item["topic"], value_labels=[])
    file = {"format": FORMAT, "version": VERSION, "definition": data, "wordings": wordings}
    return json.dumps(file, ensure_ascii=False, indent=2).encode() + b"\n"


def read_definition(data: bytes) -> InstrumentSpec:
    return read_file(data).spec


def read_file(data: bytes) -> DefinitionFile:
    file = _parsed(data)
    if not isinstance(file, dict) or file.get("format") != FORMAT:
        raise _no_definition()
    if file.get("version") != VERSION:
        raise InputError(
            gettext_noop("This file is from another version of Oxford PROMs. Upgrade this one.")
        )
    _check_shape(file.get("definition"), InstrumentSpec, "definition")
    _check_shape(file.setdefault("wordings", {}), Wordings, "wordings")
    spec = from_data(file["definition"])
    check_definition(spec)
    return DefinitionFile(spec, file["wordings"])


def _parsed(data: bytes) -> Any:
    if len(data) > MAX_BYTES:
        raise _no_definition()
    try:
        return json.loads(data, object_pairs_hook=_each_once)
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            gettext_noop("This file cannot be read as text. Save it again as UTF-8 text.")
        ) from None
    except (ValueError, RecursionError) as error:
        if isinstance(error, json.JSONDecodeError) and FORMAT in error.doc:
            raise _damaged(f"{error.lineno}:{error.colno}") from None
        raise _no_definition() from None


def _each_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise _damaged(name)
        found[name] = value
    return found


def _check_shape(value: Any, kind: Any, place: str) -> None:
    """Holds JSON to the type annotations of the specs."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        if value is not None:
            _check_shape(value, inner[0], place)
    elif origin is tuple and isinstance(value, list):
        for position, each in enumerate(value, start=1):
            _check_shape(each, inner[0], f"{place}.{position}")
    elif origin is Mapping and isinstance(value, dict):
        for name, each in value.items():
            _check_shape(each, inner[1], f"{place}.{name}")
    elif is_dataclass(kind) and isinstance(value, dict):
        known = {field.name: field for field in fields(kind)}
        needed = {n for n, f in known.items() if f.default is f.default_factory is MISSING}
        needed |= known.keys() & {"kind"}
        for name in sorted((value.keys() - known) | (needed - value.keys())):
            raise _damaged(f"{place}.{name}")
        for name, each in value.items():
            _check_shape(each, known[name].type, f"{place}.{name}")
    elif not _is_a(value, kind):
        raise _damaged(place)


def _is_a(value: Any, kind: Any) -> bool:
    if isinstance(kind, type) and issubclass(kind, StrEnum):
        return value in list(kind)
    if kind is str:
        # JSON can spell characters that no database takes.
        return type(value) is str and not any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value)
    return type(value) is kind or (kind is float and type(value) is int)


def _no_definition() -> InputError:
    return InputError(
        gettext_noop(
            "This is not a questionnaire’s definition. Use the file that its page offers for "
            "download."
        )
    )


def _damaged(place: str) -> InputError:
    return InputError(
        gettext_noop(
            "The file has a missing, unknown or wrong entry at %(place)s. Mend it, or download "
            "the file again."
        ),
        place=ascii(place[:80]),
    )
