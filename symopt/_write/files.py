"""Saves output so that a failure leaves an existing file as it was."""

import base64
import os
import re
import shutil
import stat
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote

from symopt._model.errors import InputError, SymoptError

EXTENSIONS = {
    ".txt": "text", ".tex": "latex", ".md": "markdown", ".markdown": "markdown", ".html": "html",
    ".htm": "html", ".json": "json", ".pdf": "pdf", ".vipr": "vipr",
}  # fmt: skip
_ENGINES = ("pdflatex", "lualatex", "xelatex")
_LONGEST_TEX_RUN = 300  # seconds
_EMBEDDED_FIGURE = re.compile(r"(?<=\]\()data:image/svg\+xml;base64,([A-Za-z0-9+/=]+)(?=\)$)", re.M)


def format_for(path: Path, asked: str | None = None) -> str:
    """The format in which to write there. It fails now if writing is bound to fail later."""
    check_destination(path)
    by_extension = EXTENSIONS.get(path.suffix.lower())
    if by_extension == "pdf" and asked in (None, "latex", "pdf"):
        _engine()
        return "pdf"
    if chosen := asked or by_extension:
        return chosen
    raise InputError(
        f"cannot tell a format from the name {path.name}",
        hint=f"End it in one of {', '.join(EXTENSIONS)}, or give --format.",
    )


def check_destination(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.absolute().parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")


def save(path: Path, text: str, output_format: str = "text") -> None:
    """For a PDF, the text is its LaTeX. Markdown's figures go into files beside it, since GitHub
    does not show embedded ones."""
    if output_format == "markdown":
        text = _with_figures_beside(path, text)
    _replace(path, _compiled(text) if output_format == "pdf" else text.encode())


def _with_figures_beside(path: Path, markdown: str) -> str:
    names: list[str] = []

    def moved(match: re.Match[str]) -> str:
        names.append(f"{path.stem}-figure-{len(names) + 1}.svg")
        _replace(path.with_name(names[-1]), base64.b64decode(match[1]))
        return quote(names[-1])

    return _EMBEDDED_FIGURE.sub(moved, markdown)


def _replace(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():  # a pipe or a device is written, not replaced
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            draft.write_bytes(content)
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _engine() -> str:
    if found := next(filter(None, map(shutil.which, _ENGINES)), None):
        return found
    raise InputError(
        "a PDF needs TeX, and there is no pdflatex here",
        hint="Install TeX Live (on Debian: texlive-latex-recommended, texlive-pictures and "
        "texlive-fonts-recommended), MacTeX or MiKTeX. Or write .html, which needs nothing.",
    )


def _compiled(latex: str) -> bytes:
    flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "solution.tex")
        source.write_text(latex, encoding="utf-8")
        for _ in range(2 if "\\begin{longtable}" in latex else 1):  # its columns settle late
            try:
                run = subprocess.run(
                    [_engine(), *flags, source.name],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=_LONGEST_TEX_RUN,
                    check=False,
                )
            except subprocess.TimeoutExpired:
                raise SymoptError("TeX did not finish; try --detail brief") from None
            if run.returncode:
                log = run.stdout.decode(errors="replace").splitlines()
                reason = next((line for line in log if line.startswith("!")), "it gave no reason")
                raise SymoptError(f"TeX could not make the PDF: {reason.lstrip('! ')}")
        return source.with_suffix(".pdf").read_bytes()
