"""Reports as compiler-style lines, JSON and CSV, and as blocks for LaTeX and Markdown."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

from symopt._check.report import VERDICTS, Finding, Report
from symopt._model.blocks import Block, Document, Heading, Items, Table, counted, say
from symopt._write.plain_maths import printable

_MOST_LINES = 6  # of the source, under one finding
_WIDEST = 160
_HINTS = {
    "arithmetic": "Redo this arithmetic.",
    "algebra": "These two expressions are not equal.",
    "derivative": "Differentiate again.",
    "equation": "This does not follow from the equations before it.",
    "tableau": "This row does not follow from the problem's rows.",
    "dictionary": "This row does not follow from the problem's rows.",
    "pivot": "Look again at the choice of pivot.",
    "kkt": "Look again at the KKT conditions.",
    "node": "Look again at this node.",
    "restatement": "Compare this with the problem as it was stated.",
}


def hinted(report: Report) -> Report:
    """The report with where and what kind, but no answers."""

    def hint(finding: Finding) -> Finding:
        reason = _HINTS.get(finding.kind, f"Look again at this {finding.kind}.")
        return replace(finding, should=None, reason=reason)

    findings = tuple(hint(f) if f.verdict == "wrong" else f for f in report.findings)
    return replace(report, findings=findings)


def summary(report: Report) -> str:
    if report.verdict == "unreadable":
        return f"not read: {report.error}"
    counts = report.counts
    text = ", ".join(f"{counts[v]} {v}" for v in ("wrong", "carried", "right", "unchecked"))
    if report.error:
        return f"{text}. Not finished: {report.error}."
    if counts["right"] <= counts["unchecked"] and not counts["wrong"]:
        return f"{text}. Too little could be checked to call it right."
    return f"{text}."


def place_of(finding: Finding) -> str:
    first, last = finding.lines
    return f"line {first}" if first == last else f"lines {first} to {last}"


def as_text(reports: Sequence[Report], everything: bool = False) -> str:
    """Unless `everything` is asked for, what is right is only counted."""
    lines = [line for report in reports for line in _text_lines(report, everything)]
    if len(reports) > 1:
        faulty = sum(report.verdict == "mistakes" for report in reports)
        lines.append(f"{counted(len(reports), 'file')}, {faulty} with mistakes.")
    return "".join(
        printable(line.replace("\t", "    ").replace("\n", " ")) + "\n" for line in lines
    )


def _text_lines(report: Report, everything: bool) -> Iterator[str]:
    source = report._text.split("\n")
    said = set()
    for finding in report.findings:
        first, last = finding.lines
        heading = f"{report.file}:{first}: {finding.verdict}: {finding.reason or finding.says}"
        if heading in said or (finding.verdict == "right" and not everything):
            continue
        said.add(heading)
        yield heading
        if finding.verdict == "wrong":
            width = len(str(last))
            for number in range(first, last + 1)[:_MOST_LINES]:
                line = source[number - 1].rstrip()
                yield f"  {number:{width}} | {line if len(line) <= _WIDEST else finding.says}"
            if finding.should:
                yield f"  {'':{width}} = should be {finding.should}"
    yield f"{report.file}: {summary(report)}"


def as_json(reports: Sequence[Report], is_batch: bool) -> str:
    records = [
        {
            "file": report.file,
            "verdict": report.verdict,
            "counts": report.counts,
            "error": report.error,
            "findings": [
                {
                    name: getattr(finding, name)
                    for name in ("lines", "verdict", "kind", "says", "should", "reason")
                }
                for finding in report.findings
            ],
        }
        for report in reports
    ]
    return (
        json.dumps({"format": 1} | ({"reports": records} if is_batch else records[0]), indent=2)
        + "\n"
    )


def as_csv(reports: Sequence[Report]) -> str:
    """One row for each file."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["file", "verdict", *VERDICTS, "wrong_lines", "error"])
    for report in reports:
        lines = dict.fromkeys(str(f.lines[0]) for f in report.findings if f.verdict == "wrong")
        cells = (
            report.file,
            report.verdict,
            *report.counts.values(),
            " ".join(lines),
            report.error or "",
        )
        writer.writerow(_inert(str(cell)) for cell in cells)
    return out.getvalue()


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, and some split cells at semicolons.

    >>> _inert("=1+1.tex"), _inert("a;@b")
    ("'=1+1.tex", "a;'@b")
    """
    parts = printable(cell.replace("\n", " ").replace("\t", " ")).split(";")
    return ";".join(
        "'" + part if part.lstrip(' "').startswith(("=", "+", "-", "@")) else part for part in parts
    )


def as_document(reports: Sequence[Report], everything: bool = False) -> Document:
    blocks: list[Block] = []
    if len(reports) > 1:
        rows = tuple((r.file, r.verdict, *r.counts.values()) for r in reports)
        blocks.append(Table(("File", "Verdict", *map(str.capitalize, VERDICTS)), rows))
    for report in reports:
        blocks += [Heading(report.file), say("{}", summary(report))]
        items = [
            say(
                "{}, {}: “{}”. {} {}",
                place_of(f).capitalize(), f.verdict, f.says, f.reason,
                f"It should be {f.should}." if f.should else "",
            )
            for f in report.findings
            if everything or f.verdict != "right"
        ]  # fmt: skip
        blocks += [Items(tuple(items))] * bool(items)
    return Document(tuple(blocks), title="Checked work")
