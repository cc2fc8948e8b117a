"""Boxes as MathML, which browsers set without scripts or downloads.

Stretching a bracket takes a maths font that not every machine has, so the style sheet draws the
brackets of matrices.
"""

from html import escape

from symopt._write.layout import (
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
)
from symopt._write.plain_maths import printable

_ACCENTS = {"bar": "¯", "hat": "^", "tilde": "~", "dot": "˙"}
_SPACES = {"": "0.08em", " ": "0.2em", "  ": "1em"}
_SIDES = {Role.OPERATOR: (0.22, 0.22), Role.RELATION: (0.28, 0.28), Role.COMMA: (0, 0.17)}
_ARRAYS = {"[]": "matrix", "||": "determinant", "{": "cases"}


def mathml(box: Box, display: bool = False) -> str:
    style = ' displaystyle="true"' if display else ""
    return f"<math{style}>{_element(box)}</math>" if box else ""


def _element(box: Box, small: bool = False) -> str:
    match box:
        case Atom():
            return _atom(box, small)
        case Row(items):
            return _tag("mrow", *(_element(item, small) for item in items))
        case Stacked(numerator, denominator):
            return _tag("mfrac", _element(numerator), _element(denominator))
        case Scripted(base, below, above):
            name = "msubsup" if below and above else "msub" if below else "msup"
            return _tag(name, _element(base), *(_element(s, True) for s in (below, above) if s))
        case Accented(base, accent):
            mark = f'<mo stretchy="false">{_ACCENTS[accent]}</mo>'
            return _tag('mover accent="true"', _element(base), mark)
        case Radical(body, 2):
            return _tag("msqrt", _element(body))
        case Radical(body, index):
            return _tag("mroot", _element(body), f"<mn>{index}</mn>")
        case Fenced(body, left, right):
            fence = f'mo stretchy="{str(is_tall(body)).lower()}" lspace="0" rspace="0"'
            return _tag("mrow", _tag(fence, left), _element(body, small), _tag(fence, right))
        case Array():
            return _array(box)
        case Framed(body):
            return _tag('mrow class="marked"', _element(body))


def _atom(atom: Atom, small: bool) -> str:
    text = escape(printable(atom.text))
    match atom.role:
        case Role.SPACE:
            return f'<mspace width="{_SPACES[atom.text]}"></mspace>'
        case Role.NAME:
            return _tag("mi" if len(atom.text) == 1 else 'mi class="name"', text)
        case Role.FUNCTION:
            return _tag('mi mathvariant="normal"', text)
        case Role.NUMBER:
            return _tag("mn", text)
        case Role.WORDS:
            return _tag("mtext", text.replace(" ", "&#160;"))
    left, right = (0, 0) if small else _SIDES.get(atom.role, (0, 0))
    return _tag(f'mo stretchy="false" lspace="{left}em" rspace="{right}em"', text)


def _array(array: Array) -> str:
    def cell(j: int, box: Box) -> str:
        return _tag('mtd class="ruled"' if j == array.rule_before else "mtd", _element(box))

    rows = (_tag("mtr", *(cell(j, box) for j, box in enumerate(cells))) for cells in array.rows)
    return _tag(f'mrow class="{_ARRAYS[array.brackets]}"', _tag("mtable", *rows))


def _tag(opening: str, *content: str) -> str:
    return f"<{opening}>{''.join(content)}</{opening.partition(' ')[0]}>"
