import sys

import pytest

from benchmarks import classroom, commands, files, inputs, measure
from symopt import parse
from symopt._write.mps import write_mps

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a child's resource usage")


@pytest.mark.parametrize("job", classroom.JOBS, ids=lambda job: job.name)
def test_each_classroom_job_reaches_an_answer(job):
    assert job.work(job.make(2), None)


def test_a_process_is_stopped_at_its_limit():
    assert measure.run_once([sys.executable, "-c", "while True: pass"], 0.05).was_stopped


def test_a_file_is_compared_with_the_peers(tmp_path, capsys):
    path = tmp_path / "small.mps"
    path.write_text(write_mps(parse(inputs.linear_program(3))))
    files.report({path: commands.solve_file(path, 60)}, 60, 1, every_file=True)
    tables = capsys.readouterr().out
    assert "| sympy, ours warm | 1 | 0 |" in tables
    assert "| small |" in tables
