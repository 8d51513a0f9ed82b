"""Starts processes, keeps their output, and finds what they leave behind."""
import contextlib
import os
import random
import re
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path
from signal import SIGCONT, SIGKILL, SIGTERM

from .waiting import eventually

ROOT = Path(__file__).resolve().parents[3]
CARREL = Path(os.environ.get("CARREL", ROOT / "build/carrel")).resolve()

SANITIZER_REPORT = re.compile(r"^.*(ERROR: \w+Sanitizer|: runtime error: |Assertion .* failed)", re.M)
FAMILY_VARIABLE = "CARREL_TEST_FAMILY"
_reservations = []


def free_port():
    """A port on loopback that no other test, and no outgoing connection, will be given."""
    while True:
        port = random.SystemRandom().randrange(10100, 15400)
        reservation = socket.socket(socket.AF_UNIX)
        try:
            reservation.bind(f"\0carrel-test-port-{port}")
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            reservation.close()
            continue
        _reservations.append(reservation)
        return port


def assert_no_report(output):
    report = SANITIZER_REPORT.search(output)
    assert not report, output[report.start():][:6000]


def run(*arguments, check=True, env=None, timeout=120, **options):
    """Runs `carrel ARGUMENTS` to its end, and returns its returncode, stdout and stderr."""
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    result = subprocess.run([CARREL, *map(str, arguments)], capture_output=True, text=True, errors="replace",
                            env={**os.environ, **(env or {})}, timeout=timeout, **options)
    assert_no_report(result.stderr)
    assert not check or result.returncode == 0, f"status {result.returncode}: {result.stderr}"
    return result


class Process:
    """A running command. It is stopped and checked when the fixture or test that started it ends."""

    started = []
    is_lasting = False  # if so, no scope finishes it

    def __init__(self, command, env=None, **options):
        self.command = [str(word) for word in command]
        self._family = uuid.uuid4().hex
        self._output = tempfile.TemporaryFile("a+b")
        options.setdefault("stdin", subprocess.DEVNULL)
        self.popen = subprocess.Popen(
            self.command, stdout=self._output, stderr=self._output,
            env={**os.environ, **(env or {}), FAMILY_VARIABLE: self._family}, start_new_session=True,
            **options)
        self.pid = self.popen.pid
        Process.started.append(self)

    @property
    def log(self):
        """All that it and its children have written so far."""
        descriptor = self._output.fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")

    @property
    def running(self):
        return self.popen.poll() is None

    def wait_for_log(self, pattern, timeout=60):
        def found():
            was_running = self.running
            match = re.search(pattern, self.log)
            if not match and not was_running:
                raise RuntimeError(f"{self.command} ended without writing {pattern!r}:\n{self.log}")
            return match
        return eventually(found, timeout)

    def family(self, *words):
        """The ids of it and its descendants whose arguments start with the words, as "worker", "core"."""
        mark = f"{FAMILY_VARIABLE}={self._family}".encode()
        found = []
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if mark in (folder / "environ").read_bytes():
                    arguments = (folder / "cmdline").read_bytes().decode(errors="replace").split("\0")
                    if tuple(arguments[1:len(words) + 1]) == words:
                        found.append(int(folder.name))
        return found

    def kill_family(self, *words):
        """Kills those of `family(*words)` that have not ended meanwhile."""
        for pid in self.family(*words):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, SIGKILL)

    def signal(self, number):
        self.popen.send_signal(number)

    def stop(self, number=SIGTERM, timeout=60):
        """Signals it, waits for its end, and returns its status."""
        self.signal(SIGCONT)  # first: during the exit, it would hang the leak checker
        self.signal(number)
        return self.popen.wait(timeout)

    def kill(self):
        return self.stop(SIGKILL)

    def finish(self):
        """Stops it, and fails if it left a process or a sanitizer's report."""
        try:
            self.stop()
            eventually(self._has_left_no_process, timeout=15)
            assert_no_report(self.log)
        finally:
            self.kill_family()
            print(f"--- {' '.join(self.command)}\n{self.log[-8000:]}")
            self._output.close()
            Process.started.remove(self)

    def _has_left_no_process(self):
        assert not self.family(), f"{self.command} left processes behind"
        return True


@contextlib.contextmanager
def process_scope():
    """Finishes each Process that is started inside it, the last one first."""
    before = set(Process.started)
    try:
        yield
    finally:
        with contextlib.ExitStack() as stack:
            for process in Process.started:
                if process not in before and not process.is_lasting:
                    stack.callback(process.finish)
