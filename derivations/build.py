"""Rebuild every write-up of this folder, and its index:  python derivations/build.py

A source's first comment is its title, and a comment that starts with `symopt` is its command.
"""

import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner

from symopt._cli.main import main

FOLDER = Path(__file__).parent
TOPICS = {
    "algebra": "Linear algebra and derivatives",
    "convexity": "Convexity",
    "models": "Modelling",
    "linear": "Linear programming",
    "integer": "Integer programming",
    "nonlinear": "Nonlinear programming",
}
_INTRODUCTION = """# A small book of the course

Each source sits beside the write-up that symopt makes from it. Any of them compiles with
`pdflatex`. `python derivations/build.py` rebuilds them all, and this index.
"""
_HOMEWORK = """
## Checking homework

[homework/slips.tex](homework/slips.tex) has slips to find: `symopt check homework/slips.tex`.
"""
_FLOATING_POINT = re.compile(r"^(In floating point|They agree|That solver).*\n", re.M)


@dataclass(frozen=True)
class Source:
    path: Path
    title: str
    command: str
    has_problem: bool

    @classmethod
    def read(cls, path: Path) -> "Source":
        lines = path.read_text(encoding="utf-8").splitlines()
        comments = [line.lstrip("# ") for line in lines if line.startswith("#")]
        command = next((text for text in comments if text.startswith("symopt ")), "symopt solve")
        has_problem = any(line.strip() and not line.startswith("#") for line in lines)
        return cls(path, comments[0], command, has_problem)

    @property
    def write_up(self) -> Path:
        return self.path.with_suffix(".tex")

    def latex(self) -> str:
        arguments = [*shlex.split(self.command)[1:], *[str(self.path)] * self.has_problem]
        arguments += ["--format", "latex", "--title", self.title, "--time-limit", "600"]
        run = CliRunner().invoke(main, arguments)
        if run.exit_code not in (0, 3) or not run.stdout:
            raise RuntimeError(f"{self.path.name}: {run.stderr}")
        return run.stdout

    def is_stale(self) -> bool:
        """The last digits of a floating-point solver differ between machines, and do not count."""
        saved = self.write_up.read_text(encoding="utf-8") if self.write_up.exists() else ""
        return _FLOATING_POINT.sub("", saved) != _FLOATING_POINT.sub("", self.latex())


def sources(topic: str = "*") -> list[Source]:
    return [Source.read(path) for path in sorted(FOLDER.glob(f"{topic}/*.opt"))]


def index() -> str:
    parts = [_INTRODUCTION]
    for topic, heading in TOPICS.items():
        parts.append(f"\n## {heading}\n\n| Write-up | Source | Command |\n|---|---|---|\n")
        for source in sources(topic):
            name = source.path.stem
            command = " ".join(
                re.match(r"symopt( --method [\w-]+| [a-z][\w-]*)*", source.command)[0].split()[1:]
            )
            parts.append(
                f"| [{source.title}]({topic}/{name}.tex) | [{name}.opt]({topic}/{name}.opt) "
                f"| `{command}` |\n"
            )
    return "".join([*parts, _HOMEWORK])


if __name__ == "__main__":
    for found in sources(*sys.argv[1:2]):
        found.write_up.write_text(found.latex(), encoding="utf-8", newline="\n")
    (FOLDER / "README.md").write_text(index(), encoding="utf-8", newline="\n")
