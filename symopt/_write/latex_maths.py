"""Boxes and words as LaTeX, in ASCII that a stock pdflatex, MathJax and KaTeX all accept."""

import re
import unicodedata

from symopt._write.layout import (
    NEGATIVE,
    Accented,
    Array,
    Atom,
    Box,
    Fenced,
    Framed,
    Radical,
    Role,
    Row,
    Scripted,
    Stacked,
    is_tall,
    role,
)
from symopt._write.signs import LATEX, LATEX_FUNCTIONS, SUBSCRIPTS, SUPERSCRIPTS

_ESCAPES = {
    "\\": r"\textbackslash{}", "{": r"\{", "}": r"\}", "$": r"\$", "&": r"\&", "#": r"\#",
    "%": r"\%", "_": r"\_", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''", "`": "{`}",
    "[": "{[}", "]": "{]}", "“": "``", "”": "''", "‘": "`", "’": "'", "–": "--", "—": "---",
    "…": r"\dots{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}",
    "œ": r"\oe{}", "ł": r"\l{}", "Ł": r"\L{}", "¿": "?`", "¡": "!`", "§": r"\S{}", "\xa0": "~",
    "£": r"\pounds{}", "€": "EUR", "\n": " ", "\t": " ",
}  # fmt: skip
_ESCAPES |= {small: f"$_{{{plain}}}$" for plain, small in SUBSCRIPTS.items() if plain != ","}
_ESCAPES |= {
    small: f"$^{{{LATEX.get(plain, plain)}}}$"
    for plain, small in SUPERSCRIPTS.items()
    if small != "*"
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_TEXT_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))
_SPACES = {"": "", " ": r"\,", "  ": r"\quad"}
_ENVIRONMENTS = {"[]": "bmatrix", "||": "vmatrix", "{": "cases"}
_LONGEST_WORD = 24
_MOST_MATRIX_COLUMNS = 10  # amsmath's limit


def escape(text: str, breakable: bool = False) -> str:
    r"""Words that LaTeX prints as they are. What its fonts lack is named by its code point.

    >>> print(escape("50% of \\input{é} ≤ 数"))
    50\% of \textbackslash{}input\{\'{e}\} $\le$ [U+6570]
    """
    letters, unbroken = [], 0
    for letter in unicodedata.normalize("NFC", text).replace("--", "-\0-"):
        escaped = "{}" if letter == "\0" else _escape_letter(letter)
        unbroken = 0 if letter == " " else unbroken + len(escaped)
        if breakable and unbroken > _LONGEST_WORD:
            escaped, unbroken = r"\allowbreak{}" + escaped, 0
        letters.append(escaped)
    return "".join(letters)


def _escape_letter(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if letter.isascii() and letter.isprintable():
        return letter
    if letter in LATEX:
        return f"${LATEX[letter]}$"
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[1:] in _TEXT_ACCENTS:
        return f"\\{_TEXT_ACCENTS[parts[1]]}{{{parts[0]}}}"
    return f"[U+{ord(letter):04X}]"


def latex(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Row(items):
            return _row(items)
        case Stacked(numerator, denominator):
            return rf"\frac{{{latex(numerator)}}}{{{latex(denominator)}}}"
        case Scripted(base, below, above):
            scripts = (f"{m}{{{latex(s)}}}" for m, s in (("_", below), ("^", above)) if s)
            plain = base and not isinstance(base, Scripted | Row)
            return (latex(base) if plain else f"{{{latex(base)}}}") + "".join(scripts)
        case Accented(base, accent):
            return rf"\{accent}{{{latex(base)}}}"
        case Radical(body, index):
            return rf"\sqrt{'' if index == 2 else [index]}{{{latex(body)}}}"
        case Fenced(body, left, right):
            if is_tall(body) or left in "|‖":
                return rf"\left{LATEX[left]} {latex(body)} \right{LATEX[right]}"
            return _row((Atom(left, Role.SIGN), body, Atom(right, Role.SIGN)))
        case Array():
            return _array(box)
        case Framed(body):
            return rf"\boxed{{{latex(body)}}}".replace(r"\frac{", r"\tfrac{")


def _atom(atom: Atom) -> str:
    text = atom.text
    if atom.role is Role.SPACE:
        return _SPACES[text]
    if atom.role is Role.FUNCTION and text in LATEX_FUNCTIONS:
        return f"\\{text}"
    if atom.role is Role.FUNCTION:
        return rf"\{'mathrm' if len(text) == 1 else 'operatorname'}{{{escape(text)}}}"
    if atom.role is Role.NUMBER:
        return text
    if atom.role is Role.NAME and text.isascii():
        return text if len(text) == 1 else rf"\mathit{{{text}}}"
    if atom.role is not Role.WORDS and text in LATEX:
        return LATEX[text]
    return rf"\text{{{escape(text)}}}"


def _row(items: tuple[Box, ...]) -> str:
    parts: list[str] = []
    for position, item in enumerate(items):
        text = latex(item)
        beside = items[max(position - 1, 0) : position + 2]
        if role(item) is Role.SPACE and text != r"\quad":
            text = _small_space(text, beside)
        elif role(item) in (Role.OPERATOR, Role.RELATION, Role.SPACE):
            text = f" {text} "
        elif item == NEGATIVE and _follows_words(items[:position]):
            text = "{-}"  # or TeX would space it as a subtraction
        elif role(item) is Role.COMMA:
            text += " "
        elif parts and text[:1].isalpha() and re.search(r"\\[A-Za-z]+$", parts[-1]):
            text = " " + text
        parts.append(text)
    return re.sub(r"(?<!\\)  +", " ", "".join(parts)).strip()


def _follows_words(before: tuple[Box, ...]) -> bool:
    roles = (role(box) for box in reversed(before))
    return next((found for found in roles if found is not Role.SPACE), None) is Role.WORDS


def _small_space(text: str, beside: tuple[Box, ...]) -> str:
    """TeX spaces factors well by itself, except for words, long names and numbers that meet."""
    bases = [box.base if isinstance(box, Scripted) else box for box in beside]
    if any(role(box) is Role.WORDS for box in bases):
        return r" \; " if text else r" \, "
    long_name = any(isinstance(b, Atom) and b.role is Role.NAME and len(b.text) > 1 for b in bases)
    apart = long_name or role(bases[-1]) is Role.NUMBER or role(bases[0]) is Role.COMMA
    return r" \, " if apart else " "


def _array(array: Array) -> str:
    tall = any(is_tall(cell) for cells in array.rows for cell in cells)
    rows = (" & ".join(map(latex, cells)) for cells in array.rows)
    guarded = ("{}" + row if row.startswith(("[", "*")) else row for row in rows)
    body = (r" \\[3pt] " if tall else r" \\ ").join(guarded)
    width = max(map(len, array.rows), default=0)
    if array.rule_before is None and width <= _MOST_MATRIX_COLUMNS:
        name = _ENVIRONMENTS[array.brackets]
        return rf"\begin{{{name}}} {body} \end{{{name}}}"
    columns = "".join("|r" if j == array.rule_before else "r" for j in range(width))
    left, right = array.brackets[0], array.brackets[1]
    return rf"\left{left} \begin{{array}}{{{columns}}} {body} \end{{array}} \right{right}"
