"""A worker's process from the outside. It never outlives this one, nor do its own children."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from ..registry.neighbours import own_path
from . import memory
from .serving import Reply
from .task import Task

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SERVE = """
import sys
sys.path[:], sys.argv[1:] = sys.argv[1:], []
from aircran.study.serving import serve
serve()
"""
# Its input ends when this process does, however that happens. A thread in the worker could not act
# while a solver holds the GIL, so the guard is a process of its own.
_GUARD = """
import os, sys
os.read(0, 1)
try:
    getattr(os, "killpg", os.kill)(int(sys.argv[1]), 9)
except OSError:
    pass
"""


class EndedError(Exception):
    """The process is gone. Its code is minus the signal, if one ended it."""

    def __init__(self, code: int) -> None:
        names = {-each.value: each.name for each in signal.Signals}
        super().__init__(names.get(code, f"exit code {code}"))


def _own_group() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"process_group": 0}


class Process:
    """In a process group of its own, so that Ctrl-C at a terminal reaches no solver in it."""

    def __init__(self) -> None:
        self._child = subprocess.Popen(
            [sys.executable, "-u", "-c", _SERVE, *own_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            **_own_group(),
        )
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, str(self._child.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            **_own_group(),
        )
        self._replies: SimpleQueue[Reply] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def send(self, task: Task) -> None:
        assert self._child.stdin is not None
        with suppress(OSError):  # it has died, which `receive` will tell
            pickle.dump(task, self._child.stdin)
            self._child.stdin.flush()

    def receive(self, seconds: float) -> Reply:
        """The next reply. Raises Empty if none comes in time, and EndedError if none ever will."""
        try:
            return self._replies.get(timeout=seconds)
        except Empty:
            if self.alive:
                raise
            raise EndedError(self._child.returncode) from None

    def uses_over(self, gigabytes: float) -> bool:
        return memory.uses_over(self._child.pid, gigabytes * 1e9)

    def close(self) -> None:
        self._guard.communicate(b"end")
        self._child.kill()  # in case the guard was killed first
        self._child.wait()
        assert self._child.stdin is not None
        with suppress(OSError):
            self._child.stdin.close()

    def _listen(self) -> None:
        assert self._child.stdout is not None
        with self._child.stdout as replies, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(replies))
