"""Starts the peer from its own venv, with one survey of 12 five-answer radio questions."""

import os
import socket
import subprocess
from contextlib import contextmanager

from oxford_proms.settings.database import SERVER_THREADS
from tests.site import running
from tests.support import ROOT

CREATE_SURVEY = """
from survey.models import Question, Survey
survey = Survey.objects.create(name="Knee", description="Knee", need_logged_user=False)
for number in range(1, 13):
    Question.objects.create(
        survey=survey, order=number, text=f"Question {number}", required=True,
        type=Question.RADIO, choices="a,b,c,d,e",
    )
"""


@contextmanager
def serve_peer(folder, workers):
    python = os.environ["BENCH_PEER_PYTHON"]
    environment = {
        **os.environ,
        "DJANGO_SETTINGS_MODULE": "tests.benchmarks.peer.settings",
        "PYTHONPATH": str(ROOT),
        "PEER_DATABASE": str(folder / "peer.sqlite3"),
    }
    for arguments in (["migrate"], ["shell", "--command", CREATE_SURVEY]):
        subprocess.run([python, "-m", "django", *arguments, "-v0"], env=environment, check=True)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [
            *(python, "-m", "gunicorn", "django.core.wsgi:get_wsgi_application()"),
            *(f"--bind=fd://{listener.fileno()}", f"--workers={workers}", "--no-control-socket"),
            *("--worker-class=gthread", f"--threads={SERVER_THREADS}"),
        ]
        with running(command, environment, folder / "peer.log", pass_fds=[listener.fileno()]):
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
