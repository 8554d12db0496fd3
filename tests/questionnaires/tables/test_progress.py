import sys
from io import StringIO

import tqdm.std

from questionnaires.tables.progress import with_progress


def test_a_long_run_is_counted_on_a_terminal_and_nowhere_else(monkeypatch):
    seconds = iter(range(10_000))
    monkeypatch.setattr(tqdm.std, "time", lambda: next(seconds))
    for is_terminal in (True, False):
        monkeypatch.setattr(sys, "stderr", stream := StringIO())
        stream.isatty = lambda answer=is_terminal: answer
        assert list(with_progress(iter("abcdef"), "Reading", show=True)) == list("abcdef")
        assert ("Reading" in stream.getvalue()) == is_terminal
