"""Run work in a process that can be killed, since a call into C cannot be interrupted.

The process is forked where that is safe (Linux, one thread), which costs a few milliseconds, and
is a fresh interpreter elsewhere. It also ends by itself soon after its limit, so none is left
behind if its parent dies.
"""

import faulthandler
import math
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

from symopt._model.errors import OutOfTimeError
from symopt._runtime.budget import Budget
from symopt._runtime.pickling import dumps

T = TypeVar("T")
Job = Callable[[Budget], Any]

_GRACE = 1.5  # seconds for a job that is out of time to hand over what it has
_ORPHAN_GRACE = 1.0  # further seconds before a worker ends itself
_LONGEST = 1e6  # seconds; timers overflow on an unlimited wait
_INSIDE = "SYMOPT_WORKER"  # set in a worker's environment: its own workers stay in its group


def run_limited(
    job: Callable[[Budget], T], seconds: float | None, progress: Callable[[str], None] | None = None
) -> T | None:
    """The job's result or, at the time limit or on Ctrl-C, the last one that it offered.

    None if time ran out with nothing offered. Without a limit, the job runs in this process.
    """
    offers: list[T] = []
    progress = progress or Budget().progress

    def keep(offer: T) -> None:
        offers[:] = [offer]

    try:
        if seconds is None:
            return job(Budget(offer=keep, progress=progress))
        return _supervise(job, seconds, _GRACE, {"offer": keep, "progress": progress})
    except OutOfTimeError:
        pass
    except KeyboardInterrupt:
        if not offers:
            raise
    return offers[0] if offers else None


def call_isolated(
    function: Callable[..., T], args: tuple[Any, ...], kwargs: Mapping[str, Any], seconds: float
) -> T | None:
    """The function's result, or None if it takes longer than that."""
    with suppress(OutOfTimeError):
        return _supervise(partial(_call, function, args, kwargs), seconds, 0.0, {})
    return None


def _call(
    function: Callable[..., T], args: tuple[Any, ...], kwargs: Mapping[str, Any], _: Budget
) -> T:
    return function(*args, **kwargs)


def _supervise(
    job: Callable[[Budget], T],
    seconds: float,
    grace: float,
    listeners: Mapping[str, Callable[[Any], None]],
) -> T:
    seconds = min(seconds, _LONGEST)
    messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    deadline = math.inf  # the clock starts once the worker has loaded
    with _start(job, seconds, grace) as (channel, kill):
        reader = threading.Thread(target=_relay, args=(channel, messages), daemon=True)
        reader.start()
        try:
            while time.monotonic() < deadline:
                try:  # short waits keep Ctrl-C working on Windows
                    tag, content = messages.get(timeout=min(0.05, seconds + grace))
                except Empty:
                    continue
                if tag == "started":
                    deadline = time.monotonic() + seconds + grace
                elif tag == "result":
                    result: T = content
                    return result
                elif tag == "error":
                    raise content
                else:
                    listeners[tag](content)
        finally:
            kill()
            reader.join(_ORPHAN_GRACE)
    raise OutOfTimeError("the time limit has passed")


def _relay(channel: IO[bytes], messages: SimpleQueue[tuple[str, Any]]) -> None:
    try:
        while True:
            messages.put(pickle.load(channel))
    except (EOFError, pickle.UnpicklingError):  # killed, or out of memory
        messages.put(("error", OutOfTimeError("the work stopped before it had an answer")))
    except Exception as error:
        messages.put(("error", error))


Worker = tuple[IO[bytes], Callable[[], None]]  # its messages, and how to kill it


def _start(job: Job, seconds: float, grace: float) -> AbstractContextManager[Worker]:
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    return (_forked if can_fork else _spawned)(job, seconds, grace)


@contextmanager
def _forked(job: Job, seconds: float, grace: float) -> Iterator[Worker]:
    if highspy := sys.modules.get("highspy"):
        # A fork has none of the threads of the caller's HiGHS, and would wait for them for ever.
        highspy.Highs.resetGlobalScheduler(True)
    read_end, write_end = os.pipe()
    with warnings.catch_warnings():  # about the idle threads of numpy's BLAS, which survives this
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid == 0:
        try:
            os.close(read_end)
            _work(job, seconds, grace, os.fdopen(write_end, "wb"))
        finally:
            os._exit(0)
    os.close(write_end)
    try:
        with os.fdopen(read_end, "rb") as channel:
            yield channel, partial(_kill, pid)
    finally:
        os.waitpid(pid, 0)


@contextmanager
def _spawned(job: Job, seconds: float, grace: float) -> Iterator[Worker]:
    import subprocess

    request = dumps((job, seconds, grace))
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment) as process:
        assert process.stdin
        assert process.stdout
        with process.stdin:
            process.stdin.write(request)
        yield process.stdout, partial(_kill, process.pid)


def _kill(pid: int) -> None:
    """End a worker and the workers that it started."""
    if sys.platform == "win32":
        import subprocess

        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
        return
    for kill in (os.kill, os.killpg):
        with suppress(ProcessLookupError, PermissionError):
            kill(pid, signal.SIGKILL)


def _work(job: Job, seconds: float, grace: float, channel: IO[bytes]) -> None:
    """The worker's side."""

    def send(tag: str, content: object = None) -> None:
        channel.write(dumps((tag, content)))
        channel.flush()

    _detach(lifetime=seconds + grace + _ORPHAN_GRACE)
    send("started")
    budget = Budget(time.monotonic() + seconds, partial(send, "offer"), partial(send, "progress"))
    try:
        send("result", job(budget))
    except Exception as error:
        import traceback

        error.add_note("".join(traceback.format_tb(error.__traceback__)))
        try:
            send("error", error)
        except (pickle.PicklingError, AttributeError, TypeError):  # it holds a lambda, say
            send("error", RuntimeError(f"{type(error).__name__}: {error}"))


def _detach(lifetime: float) -> None:
    """Leave Ctrl-C to the parent, and set a timer that needs no help from the interpreter."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(lifetime, exit=True, file=os.open(os.devnull, os.O_RDWR))
        return
    if _INSIDE not in os.environ:
        os.setpgid(0, 0)
        os.environ[_INSIDE] = "1"
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, lifetime)


if __name__ == "__main__":
    _channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the messages
    _job, _seconds, _grace = pickle.load(sys.stdin.buffer)
    _work(_job, _seconds, _grace, _channel)
