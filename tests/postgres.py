"""A throwaway PostgreSQL on loopback.

`python -m tests.postgres COMMAND...` runs a command with DATABASE_URL pointing at one.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def programs_folder():
    """Where PostgreSQL's server programs are, or None. Debian keeps them off PATH."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    return next((Path(path).parent for path in found if path), None)


class ThrowawayPostgres:
    def __enter__(self):
        if programs_folder() is None:
            raise SystemExit("PostgreSQL's initdb was not found. Install the server package.")
        self.port = free_port()
        self.url = f"postgres://proms@127.0.0.1:{self.port}/postgres"
        self.folder = tempfile.mkdtemp(prefix="oxford-proms-postgres-")
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "--username=proms", "--auth=trust", "-E", "UTF8", "--locale=C.UTF-8")
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop(check=False)
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder}"
        self._run("pg_ctl", "start", "--wait", "--log=server.log", "-o", options)

    def stop(self, check=True):
        """As abruptly as a crash: the next start has to recover from the log."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate", check=check)

    def _run(self, program, *arguments, check=True):
        subprocess.run(
            [programs_folder() / program, "-D", self.folder, *arguments],
            cwd=self.folder,
            user=self.user,
            check=check,
            stdout=subprocess.DEVNULL,
        )


if __name__ == "__main__":
    with ThrowawayPostgres() as server:
        status = subprocess.call(sys.argv[1:], env={**os.environ, "DATABASE_URL": server.url})
    sys.exit(status)
