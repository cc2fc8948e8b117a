"""The `exact_snapshot` fixture."""

import json

import pytest

import symopt
from symopt._testing import snapshots

EDGE = "maximize x + y subject to x + y <= 4, x, y >= 0"
FORMAT_1 = {
    "format": 1,
    "kind": "snapshot",
    "status": "optimal",
    "objective": {"exact": "4", "approx": 4.0},
    "point": {"x": {"exact": "1/2", "approx": 0.5}, "y": {"exact": "7/2", "approx": 3.5}},
}


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "saved.json").write_text(json.dumps(FORMAT_1))
    return tmp_path / "saved.json"


def test_the_flag_saves_and_later_runs_compare(pytester):
    def outcome(bound, *flags):
        problem = f"minimize x subject to 3 x >= {bound}"
        pytester.makepyfile(test_model=f"def test_it(exact_snapshot): exact_snapshot({problem!r})")
        return pytester.runpytest_inprocess("-p", "no:cacheprovider", "-p", "no:xdist", *flags)

    symopt.solve(EDGE)  # loaded now, since pytester unloads what its runs import
    outcome(1).stdout.fnmatch_lines(["*no snapshot*", "*--symopt-update*"])
    outcome(1, "--symopt-update").assert_outcomes(passed=1)
    assert (pytester.path / "snapshots/test_model/test_it.json").exists()
    outcome(1).assert_outcomes(passed=1)
    outcome(20).stdout.fnmatch_lines(["*objective was 1/3, and is now 20/3*"])


def test_another_optimal_point_is_no_change(saved):
    snapshots.compare(symopt.solve(EDGE), saved, update=True)
    assert json.loads(saved.read_text()) == FORMAT_1


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (EDGE + ", y <= 3", "no longer feasible"),
        (EDGE.replace("maximize x + y", "maximize x"), "no longer optimal"),
        (EDGE + ", x >= 5", "status was optimal, and is now infeasible"),
        (EDGE.replace("y", "z").replace("maximize", "max"), "variables are now x, z"),
    ],
)
def test_a_change_is_named(saved, problem, message):
    with pytest.raises(AssertionError, match=message):
        snapshots.compare(symopt.solve(problem), saved, update=False)
