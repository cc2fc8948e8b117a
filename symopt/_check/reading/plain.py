"""Mathematics that stands in running text with no dollar signs: `so x1 = 4.43`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symopt._model.names import GREEK
from symopt._read.document import Break, Code, Maths, Prose, Span

_MASK = "\0"
_MARKUP = re.compile(
    r"\\(?:[a-z]*ref|label|cite\w*|[hv]space|includegraphics|url|href|input|(?:text)?color|set\w+"
    r"|usepackage)\*?(?:\[[^\]]*\])?(?:\{[^{}]*\})+"
    r"|\\\\(?:\[[^\]]*\])?|\\[A-Za-z]+|\\.|!?\[[^\]\n]*\]\([^)\n]*\)|https?://\S+"
    r"|</?[a-z]+(?: [^<>\n]*)?/?>|\*\*(?![0-9(])|(?<!\S)\*+(?=\S)|(?<![\w)])_+|__+|={3,}|-{2,}"
    r"|(?i:\b(?:node|step|row|case|iteration|part|problem|exercise|question|task|phase|table"
    r"|figure|item|constraint|column|equation)s? [0-9]+\b(?![./][0-9]))"
    r"|\bs\.t\.|\bi\.e\.|\be\.g\.|(?<=[a-z])['’][a-z]+\b|\b[aAI](?= +[a-zA-Z]{2})(?! (?:is|and|or"
    r"|has)\b)|\bI(?=['’])|\b[0-9]+(?:st|nd|rd|th)\b"
)
_LETTERS = re.compile(r"[^\W\d_]+")
_FUNCTION = re.compile(rf"sqrt|exp|log|ln|det|sin|cos|tan|floor|ceil|abs|{'|'.join(GREEK)}")
_SHORT_WORDS = frozenset(
    [
        "so",
        "is",
        "or",
        "in",
        "of",
        "to",
        "we",
        "at",
        "by",
        "if",
        "on",
        "it",
        "as",
        "no",
        "an",
        "be",
        "do",
        "us",
        "up",
        "my",
        "me",
        "he",
        "and",
        "the",
        "for",
        "but",
        "out",
        "not",
        "let",
        "are",
    ]
)
_OPERATOR = r"[-+*/^=<>≤≥≈≠−×·±]"
_RUN = re.compile(
    rf"(?:[\w()\[\]|'√∇ \t,]|{_OPERATOR}|[⇒⟹→]|\.(?=[0-9])|(?<=[_^])\{{[^{{}}\n]*\}})+"
)
_JUXTAPOSED = re.compile(
    r"(?<=[0-9)])[ \t]+(?=[0-9])|(?<=[A-Za-z])[ \t]+(?=[0-9])|(?<=[\w)]),?(?:[ \t]{3,}|\t)(?=[\w(])"
)
_PROGRAM = re.compile(
    r"\b(import|def|print|return|function|using|var|param|end)\b|==|;\s*$|\w\.\w+\(", re.M
)


@dataclass(frozen=True)
class PlainMaths(Maths):
    """A formula that was found in prose. It is on display if it has its line to itself."""


def with_plain_maths(span: Span) -> Iterator[Span]:
    """The span, or the prose and the formulas that it is made of."""
    is_text = isinstance(span, Code) and span.language in (
        "",
        "text",
        "txt",
        "plain",
        "inline",
        "opt",
    )
    if not (isinstance(span, Prose) or is_text) or (is_text and _PROGRAM.search(str(span.text))):
        yield span
        return
    text, start = span.text, 0
    string = text.buffer.string
    for first, last in _runs(str(text)):
        if str(text[start:first]).strip():
            yield Prose(text[start:first])
        a, b = text.start + first, text.start + last
        before, after = (
            string[max(0, a - 80) : a].rsplit("\n", 1),
            string[b : b + 80].split("\n", 1)[0],
        )
        is_alone = (
            not before[-1].strip()
            and not after.strip(" \t.,;")
            and re.search("[=<>≤≥]", string[a:b])
        )
        yield PlainMaths(text[first:last], bool(is_alone))
        start = last
    if str(text[start:]).strip():
        yield Prose(text[start:])
    if is_text and span.language != "inline":  # type: ignore[attr-defined]
        yield Break(text[len(text) :])


def _runs(string: str) -> Iterator[tuple[int, int]]:
    masked = _MARKUP.sub(lambda match: _MASK * len(match[0]), string)
    masked = _LETTERS.sub(
        lambda match: match[0] if _is_maths(match) else _MASK * len(match[0]), masked
    )
    for run in _RUN.finditer(masked):
        is_call = (
            run.start()
            and masked[run.start() - 1] == _MASK
            and string[run.start() - 1].isalpha()
            and run[0][0] in "([_"
        )
        if not re.search(r"\w", run[0]) or is_call:
            continue
        cuts = sorted(
            {
                *_unmatched(run[0]),
                *(m.end() - 1 for m in _JUXTAPOSED.finditer(run[0]) if "[" not in run[0]),
            }
        )
        for a, b in zip([-1, *cuts], [*cuts, len(run[0])], strict=True):
            piece = run[0][a + 1 : b]
            core = re.search(
                rf"(?:(?<![^\s,])[-−=≈⇒⟹][ >]*|^[-−](?<!{_MASK}-))?[\w(\[|√∇.].*(?:[\w)\]"
                r"|'}}]|(?<=\w)\*)|\w",
                piece,
            )
            if core:
                start = run.start() + a + 1
                is_hyphen = (
                    core[0][0] == "-"
                    and string[start + core.start() - 1 : start + core.start()].isalpha()
                )
                yield start + core.start() + is_hyphen, start + core.end()


def _is_maths(match: re.Match[str]) -> bool:
    """A letter, a function's name, or a product such as the ab of 4ab."""
    word, string = match[0], match.string
    before, after = (
        string[max(0, match.start() - 3) : match.start()],
        string[match.end() : match.end() + 3],
    )
    is_touched = re.search(rf"(?:[0-9(_]|{_OPERATOR} *)$", before) or re.match(
        rf"[0-9(_]| *{_OPERATOR}", after
    )
    if len(word) == 1 or not word.isascii():
        return len(word) == 1 or all(
            letter in GREEK.values() or letter.isascii() for letter in word
        )
    if _FUNCTION.fullmatch(word) or (word in ("min", "max") and after.startswith("(")):
        return bool(is_touched)
    is_hyphened = (before.endswith("-") and not before.endswith(" -")) or (
        after[:1] == "-" and after[1:2].isalpha()
    )
    is_short = len(word) == 2 or word in ("xyz", "abc")
    return (
        is_short
        and word.lower() not in _SHORT_WORDS
        and bool(is_touched)
        and not is_hyphened
        and not (before.endswith("(") and after.startswith(")"))
    )


def _unmatched(run: str) -> Iterator[int]:
    """The positions of brackets that belong to the prose."""
    opened: list[int] = []
    for position, letter in enumerate(run):
        if letter in "([":
            opened.append(position)
        elif letter in ")]" and opened:
            opened.pop()
        elif letter in ")]":
            yield position
    yield from opened
