"""The examples of the README, the manual and the notebook work as shown."""

import doctest
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A folder in which the examples can write."""
    shutil.copytree(ROOT / "derivations", tmp_path / "derivations")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def squeezed(text):
    return " ".join(text.split())


@pages_with("console")
def test_commands_print_what_is_shown(page, run, copy):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, *shown = example.replace("\\\n", "").splitlines()
        program, *arguments = shlex.split(command, comments=True)
        if program == "cat":
            if not Path(arguments[0]).exists():
                Path(arguments[0]).write_text("\n".join(shown), "utf-8")
            printed = Path(arguments[0]).read_text("utf-8")
        elif program == "symopt" and (shutil.which("pdflatex") or ".pdf" not in command):
            done = run(*arguments)
            printed = done.output
            refused = any(line.startswith("error:") for line in shown)
            assert done.exit_code != 2 or refused, f"{command}\n{printed}"
            assert "internal error" not in printed, command
        else:
            continue
        for piece in (piece for line in shown for piece in line.split("...")):
            assert squeezed(piece) in squeezed(printed), command


@pages_with("pycon")
def test_python_sessions_print_what_is_shown(page, copy):
    session = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_the_example_tests_pass(copy):
    modules = [b for page in PAGES for b in blocks(page, "python") if "def test_" in b]
    for number, module in enumerate(modules):
        Path(f"test_example_{number}.py").write_text(module, "utf-8")
    command = [sys.executable, "-m", "pytest", "--symopt-update"]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout.decode(errors="replace")


@pytest.mark.parametrize("page", [*PAGES, ROOT / "derivations/README.md"], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_cell_of_the_notebook_displays_typeset_maths(monkeypatch):
    monkeypatch.chdir(ROOT / "docs")
    names = {}
    for cell in json.loads(Path("tour.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = cell["source"]
            exec("".join(statements), names)  # noqa: S102
            assert "<math" in eval(last, names)._repr_html_()  # noqa: S307
