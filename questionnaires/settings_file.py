"""The settings file: where it is, and its syntax, which is systemd's and no shell's.

It needs no Django, so that `score` can look for a site without loading one.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import platformdirs

SYSTEM_FILE = Path("/etc/oxford-proms.env")
DATABASE_FILE = "oxford-proms.sqlite3"
OUR_NAMES = ("OXFORD_PROMS_", "DATABASE_URL", "EMAIL_URL", "SMS_URL")

_QUOTED = r"""'[^']*'|"(?:[^"\\]|\\.)*\""""
# A quote opens only at a value's start or after another quoted part. Later ones are text.
_ENTRY = re.compile(
    rf"""[ \t]*(?:export[ \t]+)?(?P<name>[A-Za-z_]\w*)[ \t]*=[ \t]*
    (?P<quoted>(?:(?:{_QUOTED})[ \t]*)*+)(?P<bare>(?:[^\\\n]|\\.)*)\n?""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)


class SettingsFileError(Exception):
    """Never quotes the file, which holds passwords."""


def user_file() -> Path:
    return platformdirs.user_config_path("oxford-proms") / "settings.env"


def data_folder(variables: Mapping[str, str]) -> Path:
    folder = variables.get("OXFORD_PROMS_DATA_DIR") or platformdirs.user_data_dir("oxford-proms")
    return Path(folder).expanduser().resolve()


def load_settings_file() -> None:
    """Add the site's variables to the environment, where those already set win."""
    for name, value in _site_variables().items():
        os.environ.setdefault(name, value)


def _site_variables() -> dict[str, str]:
    if os.environ.get("OXFORD_PROMS_DEMO", "").lower() in ("true", "1", "yes", "on"):
        return {}
    if (named := os.environ.get("OXFORD_PROMS_SETTINGS")) is not None:
        return read_settings(Path(named).expanduser()) if named else {}
    # Unlike Path.exists, this takes a broken link for a file that cannot be read.
    path = next(filter(os.path.lexists, (user_file(), SYSTEM_FILE)), None)
    if path is None:
        return {}
    has_folder = bool(os.environ.get("OXFORD_PROMS_DATA_DIR"))
    if has_folder and "INVOCATION_ID" in os.environ and not os.access(path, os.R_OK):
        return {}  # systemd has read it for us, as root, through EnvironmentFile=.
    variables = read_settings(path)
    if has_folder and data_folder(os.environ) != data_folder({**os.environ, **variables}):
        return {}  # Another site, such as a trial restore, gets neither this database nor mail.
    return variables


def read_settings(path: Path) -> dict[str, str]:
    try:
        return parse_settings(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        problem = (
            f"cannot be read: {error.strerror}. Run this command with sudo or as the site's user. "
            "OXFORD_PROMS_SETTINGS names another file, or none if it is empty."
        )
    except UnicodeError:
        problem = "is not UTF-8 text. Save it as that."
    except SettingsFileError as error:
        problem = str(error)
    raise SettingsFileError(f"The settings file {path} {problem}")


def parse_settings(text: str) -> dict[str, str]:
    variables, position = {}, 0
    while position < len(text):
        entry = _ENTRY.match(text, position)
        if entry and not entry["bare"].startswith(("'", '"')) and "\0" not in entry[0]:
            parts = re.findall(_QUOTED, entry["quoted"], re.DOTALL)
            variables[entry["name"]] = "".join(map(_unquoted, parts)) + _unescaped(entry["bare"])
            position = entry.end()
            continue
        line = text[position:].partition("\n")[0]
        # systemd passes over such a line, and the site would then open the wrong database.
        if entry or line.lstrip().startswith(OUR_NAMES):
            number = text.count("\n", 0, position) + 1
            raise SettingsFileError(
                f"has a mistake in line {number}. Write NAME=value, and close every quote."
            )
        position += len(line) + 1
    return variables


def _unquoted(part: str) -> str:
    return part[1:-1] if part[0] == "'" else re.sub(r'\\(?:\n|(["\\`$]))', r"\1", part[1:-1])


def _unescaped(bare: str) -> str:
    return re.sub(r"\\(?:\n|(.))|[ \t]+\Z", r"\1", bare)


def format_settings(variables: Mapping[str, str]) -> str:
    """Quoted so that we, systemd and a shell all read the same values."""
    escaped = {name: re.sub(r'["\\`$]', r"\\\g<0>", value) for name, value in variables.items()}
    return "".join(f'{name}="{value}"\n' for name, value in escaped.items())
