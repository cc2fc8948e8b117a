"""The pytest plugin. It loads nothing of symopt until a test uses its fixture."""

import re
import zlib
from collections.abc import Callable
from itertools import count
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from symopt import Result

_LONGEST_NAME = 100


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("symopt").addoption(
        "--symopt-update",
        action="store_true",
        help="save the exact answers that the exact_snapshot fixture compares with",
    )


@pytest.fixture
def exact_snapshot(request: pytest.FixtureRequest) -> "Callable[..., Result]":
    """Call it as you would `symopt.solve`, or with a result. It fails unless the answer is the
    one in snapshots/<test file>/<test>.json, and returns the result."""
    folder = request.path.parent / "snapshots" / request.path.stem
    stem, calls = _file_stem(request.node.nodeid.partition("::")[2]), count(1)

    def compare(problem: Any, *args: Any, **options: Any) -> "Result":
        __tracebackhide__ = True
        from symopt import Result, solve
        from symopt._testing import snapshots

        result = problem if isinstance(problem, Result) else solve(problem, *args, **options)
        suffix = "" if (number := next(calls)) == 1 else f".{number}"
        update = request.config.getoption("--symopt-update")
        snapshots.compare(result, folder / f"{stem}{suffix}.json", update)
        return result

    return compare


def _file_stem(test: str) -> str:
    """A name that every file system takes, and that no other test of the file has."""
    if re.fullmatch(r"[a-z0-9_]+", test) and len(test) <= _LONGEST_NAME:
        return test
    readable = re.sub(r"[^A-Za-z0-9_]+", "-", test)[:_LONGEST_NAME].strip("-")
    return f"{readable}-{zlib.crc32(test.encode()):08x}"
