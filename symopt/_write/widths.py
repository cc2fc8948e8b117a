"""How wide LaTeX will set a box, in ems of Computer Modern, erring on the wide side."""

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

_SMALL = 0.78  # of scripts, and of fractions outside a display
_FIXED = {Role.OPERATOR: 1.23, Role.RELATION: 1.34, Role.COMMA: 0.45}
_SPACES = {"": 0.08, " ": 0.2, "  ": 1.0}
_SIGNS = {"…": 1.35, "⋯": 1.35, "∑": 1.65, "∞": 1.0, "⟹": 2.8, "⟺": 3.0, "⟶": 2.2, "·": 0.73}
_SIGNS |= dict.fromkeys("→←↔⇒⇐⇔↦", 1.56) | dict.fromkeys("()[]|′'./*", 0.45)
_LETTERS = dict.fromkeys("fijlrt.,:;'!()[] ", 0.36) | dict.fromkeys("mwMW%@—", 1.0)


def text_width(text: str) -> float:
    return sum(_LETTERS.get(c, 0.76 if c.isupper() else 0.53 if c < "\u0250" else 4) for c in text)


def width(box: Box, display: bool = True) -> float:
    match box:
        case Atom():
            return _atom_width(box)
        case Row(items):
            return sum(width(item, display) for item in items)
        case Stacked(numerator, denominator):
            widest = max(width(numerator, False), width(denominator, False))
            return 0.24 + widest * (1 if display else _SMALL)
        case Scripted(base, below, above):
            scripts = max(width(below, False), width(above, False))
            return width(base, display) + 0.05 + _SMALL * scripts
        case Accented(base):
            return width(base)
        case Radical(body):
            return 1.05 + width(body, display)
        case Fenced(body):
            return width(body, display) + (1.8 if is_tall(body) else 0.9)
        case Array(rows):
            columns = [max(width(c, False) for c in cells) for cells in zip(*rows, strict=True)]
            return sum(columns) + len(columns) + 1.7
        case Framed(body):
            return 0.7 + width(body)


def _atom_width(atom: Atom) -> float:
    if atom.role is Role.SPACE:
        return _SPACES[atom.text]
    if atom.role is Role.NUMBER:
        return 0.5 * len(atom.text)
    if atom.role is Role.WORDS:
        return text_width(atom.text)
    if atom.role in (Role.NAME, Role.FUNCTION):
        return 0.08 + (text_width(atom.text) if atom.text.isascii() else 0.6) * 1.03
    return _SIGNS.get(atom.text) or _FIXED.get(atom.role, 0.8)
