"""Time limits hold against calls that never return, and leave no process behind."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy

from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._runtime.budget import Budget
from symopt._runtime.worker import run_limited
from tests.runtime import jobs


def in_a_thread(function, *arguments):
    """From a thread the worker is a fresh interpreter, as it is on Windows and macOS."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def directly(function, *arguments):
    return function(*arguments)


def is_running(pid):
    try:
        os.kill(pid, 0)
    except OSError:
        return False
    return True


@pytest.mark.parametrize("call", [directly, in_a_thread])
def test_a_stuck_job_gives_its_last_offer_and_is_ended(call):
    pid = call(run_limited, jobs.offer_and_hang, 0.1)
    assert pid != os.getpid()
    assert sys.platform == "win32" or not is_running(pid)


@pytest.mark.parametrize("call", [directly, in_a_thread])
def test_errors_reach_the_caller(call):
    with pytest.raises(InputError, match="refused"):
        call(run_limited, jobs.refuse, 60)


def test_an_error_that_cannot_be_sent_is_not_taken_for_the_time_limit():
    with pytest.raises(RuntimeError, match=r"TypeError.*lazy"):
        run_limited(jobs.fail_with_what_cannot_be_sent, 60)


def test_an_attempt_gives_none_when_its_time_is_up():
    assert Budget.of(0.05).attempt(time.sleep, 600) is None
    assert Budget.of(60).attempt(divmod, 7, 2) == (3, 1)


def test_expressions_keep_their_shape_between_processes():
    x = symbol("x")
    assert Budget.of(60).attempt(sympy.factor, 2 * x + 2) == sympy.factor(2 * x + 2)


def test_without_a_limit_an_interrupt_gives_the_last_offer():
    assert run_limited(jobs.offer_and_interrupt, None) == threading.get_ident()
