"""The timer's work inside `serve --send-due`.

Each worker starts a thread, and the one that holds a file lock does the work. So gunicorn, which
replaces a dead worker, watches over the sender too. Between machines the messages' claims decide.
"""

import fcntl
import logging
import time
from collections.abc import Callable
from threading import Thread
from typing import Any

from django.core.management import call_command
from django.db import connection

from oxford_proms.settings.environment import data_file
from questionnaires.followup.sending import do_regular_work
from questionnaires.followup.transport import has_server
from questionnaires.management.up_to_date import NOT_UP_TO_DATE, is_up_to_date

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 300
PAUSE_AFTER_CRASH_SECONDS = 30


def start(worker: Any) -> None:
    """gunicorn's `post_worker_init` hook."""
    worker.sender = Thread(
        target=keep_sending, args=[lambda: not worker.alive], name="sender", daemon=True
    )
    worker.sender.start()


def finish(arbiter: Any, worker: Any) -> None:
    """gunicorn's `worker_exit` hook: the message in hand is sent and marked before the end."""
    if sender := getattr(worker, "sender", None):
        worker.alive = False
        sender.join(worker.cfg.graceful_timeout)


def keep_sending(should_stop: Callable[[], bool]) -> None:
    next_round = time.monotonic()
    with data_file("sender.lock").open("a") as lock:
        while not should_stop():
            if time.monotonic() >= next_round and _holds(lock):
                pause = PAUSE_SECONDS if one_round(should_stop) else PAUSE_AFTER_CRASH_SECONDS
                next_round = time.monotonic() + pause
            time.sleep(0.2)


def _holds(lock: Any) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # A file system with no locks gets a sender in each worker, which is safe too.
        return not isinstance(error, BlockingIOError)
    return True


def one_round(should_stop: Callable[[], bool]) -> bool:
    """False if it broke off."""
    try:
        try:
            _work(should_stop)
        finally:
            connection.close()
    except Exception:
        logger.exception("Sending broke off, and will be tried again.")
        return False
    return True


def _work(should_stop: Callable[[], bool]) -> None:
    if not is_up_to_date():
        logger.error(NOT_UP_TO_DATE)
        return
    call_command("clearsessions")
    report = do_regular_work(in_daytime=True, should_stop=should_stop)
    if report.sent or (report.failed and has_server()):
        logger.log(logging.WARNING if report.failed else logging.INFO, "%s", report)
        for problem in report.problems:
            logger.warning("%s", problem)
