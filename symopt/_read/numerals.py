"""Where a number ends: a comma may group thousands, mark decimals, or separate two numbers."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from symopt._model.numbers import LARGEST_EXPONENT
from symopt._read import limits
from symopt._read.tex import Cursor
from symopt._read.text import Text
from symopt._read.tokens import Token

_DECIMALS = r"(?:\.(?!\.)[0-9]+)?"
_PLAIN = re.compile(rf"[0-9]+(?:\.(?=[eE][-+]?[0-9]|\s*[-+*/)\]]))?{_DECIMALS}|\.[0-9]+")
_SPACED = re.compile(
    rf"[1-9][0-9]{{0,2}}(?:(?:\\,|\\ |[~'’ \u00a0\u2009\u202f])[0-9]{{3}})+(?![0-9]){_DECIMALS}"
)
_GROUPED = re.compile(
    rf"[1-9][0-9]{{0,2}}(?:(?:\{{,\}}|,\\!|,)[0-9]{{3}})+(?![0-9]|,[0-9]){_DECIMALS}"
)
_CONTINENTAL = re.compile(
    r"[1-9][0-9]{0,2}(?:(?:\.[0-9]{3})+(?:\{,\}|,)[0-9]+|(?:\.[0-9]{3}){2,})(?![0-9]|\.[0-9])"
)
_COMMA = re.compile(r"([0-9]+)(\{,\}|,)([0-9]+)(?![0-9]|\.[0-9]|,[0-9.\\…])")
_EXPONENT = re.compile(r"[eE][-+−]?[0-9]+")
_RELATION_AHEAD = re.compile(
    r"(?:[^,;&<>=≤≥\\]|\\(?![lg]eq?|q?quad|text)){0,200}([<>=≤≥]|\\[lg]e)?"
)

DECIMAL_COMMA = "A comma between digits is read as a decimal point."
THOUSANDS_COMMA = "A comma before three digits is read as grouping thousands."


def take_number(
    cursor: Cursor, before: Sequence[Token], bracket: str | None, plain: bool, notes: list[str]
) -> str:
    """Read a number, and return it in Python's spelling. `bracket` is the innermost open one."""
    start = cursor.position
    listing = bracket not in (None, "", "matrix")
    if bracket != "[" and (match := cursor.take(_SPACED)):
        return re.sub(r"[^0-9.]", "", match[0])
    if not listing and (match := cursor.take(_CONTINENTAL)):
        return re.sub(r"[.{}]", "", match[0]).replace(",", ".")
    if (match := cursor.sees(_GROUPED)) and (not listing or re.search(r"\{|!|,0", match[0])):
        cursor.position = match.end()
        if match[0].count(",") == 1 and "." not in match[0]:
            notes.append(THOUSANDS_COMMA)
        return re.sub(r"[^0-9.]", "", match[0])
    match = cursor.sees(_COMMA)
    if match and (match[2] != "," or (not listing and _is_decimal(match, cursor, before))):
        cursor.position = match.end()
        notes.append(DECIMAL_COMMA)
        return f"{match[1]}.{match[3]}"
    cursor.take(_PLAIN)
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]00", typed := cursor.string[start : cursor.position]):
        notes.append(f"The point in {typed} is read as a decimal point.")
    exponent = cursor.sees(_EXPONENT)
    if exponent and (plain or not cursor.string[exponent.end() : exponent.end() + 1].isalpha()):
        cursor.position = exponent.end()
    return cursor.string[start : cursor.position].replace("−", "-")


def _is_decimal(match: re.Match[str], cursor: Cursor, before: Sequence[Token]) -> bool:
    """Whether the comma of `2,5` marks decimals. If it may as well end a row, that is an error."""
    statement: list[Token] = []
    for token in reversed(before[-200:]):
        if token.kind in ("COMMA", "KEY", "SUCH", "WORDS"):
            break
        statement += [token] if token.kind != "GAP" else []
    if not statement and before and before[-1].text.end == cursor.text.start + match.start():
        return False  # the middle of 1,2,3
    kinds = [token.kind for token in statement]
    if "RELATION" not in kinds or "NAME" not in kinds:
        return True
    ahead = _RELATION_AHEAD.match(cursor.string, match.end())
    coefficient = re.match(r"\s*[A-Za-z(]", cursor.string[match.end() : match.end() + 5])
    if statement[0].means("=", "in") and not {"SIGN", "TIMES"} & set(kinds) and not coefficient:
        return False  # i = 1,2
    if ahead and ahead[1]:
        raise cursor.text[match.start(2) :].error(
            f"the comma in {match[0]} may be a decimal point or the end of a constraint",
            f"Write {match[1]}.{match[3]}, or put a space after the comma.",
        )
    return True


def value_of(spelling: str, text: Text) -> tuple[Fraction, int]:
    """The exact value of a number, and its decimal places as typed."""
    digits, _, exponent = spelling.lower().partition("e")
    if len(digits) > limits.DIGITS:
        raise text.error(f"this number has more than {limits.DIGITS:,} digits")
    if len(exponent) > 8 or abs(int(exponent or 0)) > LARGEST_EXPONENT:
        raise text.error("this power is too large to work with exactly")
    places = len(digits.partition(".")[2]) - int(exponent or 0)
    return Fraction(Decimal(spelling)), max(0, places)


def check_commas(tokens: Sequence[Token]) -> None:
    """Beside a decimal comma, 2,500 may be two and a half, and 2.500 may be thousands."""
    numbers = [token.text for token in tokens if token.kind == "NUMBER"]
    marked = (text for text in numbers if re.search(r",\}?(?![0-9]{3}\b)[0-9]+$|^0\{?,", str(text)))
    if (decimal := next(marked, None)) is not None:
        for text in numbers:
            if re.fullmatch(r"[1-9][0-9]{0,2}(\.|\{?,\}?)[0-9]{3}", str(text)):
                raise text.error(
                    f"{text.quoted()} may be a decimal or thousands, since "
                    f"{decimal.quoted()} has a decimal comma",
                    "Write decimals with a point, and thousands with no separator.",
                )


def check_exponents(tokens: Sequence[Token]) -> None:
    """2e1 is twenty, unless e1 is a variable."""
    names = set()
    for k, token in enumerate(tokens):
        if token.kind == "NAME" and token.value in ("e", "E"):
            script = tokens[k + 1 : k + 3]
            if not (script and script[0].means("^^")):
                names.add(
                    token.value + (script[1].value if script[1:] and script[0].means("_") else "")
                )
    for token in tokens if names else ():
        match = re.fullmatch(r"([0-9.]+)([eE](?:[0-9]+|(?=[-+])))[-+0-9]*", token.value)
        if token.kind == "NUMBER" and match and match[2] in names:
            hint = f"Write {match[1]}*{match[2]} for a product, or write the number out."
            raise token.text.error(f"{token.value} may be a number or hold {match[2]}", hint)
