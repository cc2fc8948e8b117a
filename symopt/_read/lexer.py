r"""Text to tokens, for LaTeX and for plain text.

All that depends on context is settled here, so that the grammar stays small: decoration is
dropped, TeX's arguments get brackets, and each | opens or closes. What is not understood becomes
an UNKNOWN token, which is an error only if it reaches the grammar.
"""

import re
import unicodedata

from symopt._model import names
from symopt._model.keywords import FUNCTIONS, keyword_at
from symopt._read import limits
from symopt._read import vocabulary as words
from symopt._read.commands import read_command, read_text
from symopt._read.numerals import take_number
from symopt._read.scripts import read_subscript, read_superscript
from symopt._read.tex import COMMAND, LENGTH, Cursor
from symopt._read.text import Text
from symopt._read.tokens import Token

_SPACE = re.compile(r"(?:[\s~\u200b-\u200d\u2060-\u2064\ufeff\u00ad€£]|\\\s|\\$)+")
_DIGIT = re.compile(r"\.?[0-9]")
_SIGN = re.compile(rf"{COMMAND}|<=>|<->|==>|\*\*|[<>=!:]=|=[<>:]|->|\.\.+|.", re.S)
_LETTERS = re.compile(r"[A-Za-zÀ-ÖØ-öø-ɏ]+")
_IDENTIFIER = re.compile(r"[A-Za-zÀ-ÖØ-öø-ɏ][A-Za-z0-9À-ÖØ-öø-ɏ]*")
_SMALL = {"_": re.compile("[₀-₉ᵢⱼₖₜₙ]+"), "^": re.compile("[⁺⁻]?[⁰¹²³⁴-⁹ⁿ]+|[⁺⁻]")}
_SCRIPTED = re.compile(r"_(?:\{|[a-z]\s+[^\s<>=≤≥+*/:,)]|[0-9]+\s*\()")
_ONLY_NUMBERS = re.compile(r"[-−+0-9./;\s]*\]")
_COMBINING = {mark: accent for accent, mark in names.ACCENTS.items()} | {"\u0305": "bar"}
_STYLED = re.compile("[\U0001d400-\U0001d7ffℎ]")  # italic and bold letters, as a PDF has them
_SPLIT_RELATION = re.compile(r" =(?![=<>])")  # < =, as a page may be pasted


def lex(text: Text, plain: bool = False, notes: list[str] | None = None) -> list[Token]:
    """The tokens of a formula or a row. In plain text a word is one name; in LaTeX, a product."""
    lexer = Lexer(plain, [] if notes is None else notes)
    lexer.read(text.replaced(_STYLED, lambda letter: unicodedata.normalize("NFKC", letter)))
    return lexer.tokens


def _is_word(letters: str) -> bool:
    """Whether bare letters in LaTeX are rather a word than a product."""
    if len(letters) < 4:
        return len(letters) == 3 and letters.lower() in words.FILLERS
    return bool(re.search("(?i)[aeiou]", letters[1:])) and letters not in "abcde uvwxyz"


class Lexer:
    """The state of the reading, and what is done with letters and signs."""

    def __init__(self, plain: bool, notes: list[str]) -> None:
        self.plain, self.notes = plain, notes
        self.tokens: list[Token] = []
        self.brackets: list[str] = []  # those that are open; "" is a pair of TeX's braces
        self.bold = False
        self.depth = 0
        self.function_end = -1  # the number of tokens just after a function and its scripts

    def emit(self, kind: str, value: str, text: Text) -> None:
        if kind in ("OPEN", "MATRIX"):
            self.brackets.append(value if kind == "OPEN" else "matrix")
            self.check_depth(len(self.brackets), text)
        elif kind in ("CLOSE", "END") and self.brackets:
            self.brackets.pop()
        self.tokens.append(Token(kind, value, text, self.bold))
        if kind == "FUNCTION":
            self.function_end = len(self.tokens)

    def check_depth(self, depth: int, text: Text) -> None:
        if depth > limits.NESTING:
            raise text.error(f"brackets are nested more than {limits.NESTING} deep")

    @property
    def bracket(self) -> str | None:
        return self.brackets[-1] if self.brackets else None

    @property
    def after_operand(self) -> bool:
        return bool(self.tokens) and self.tokens[-1].ends_operand

    def read(self, text: Text, bold: bool = False) -> None:
        self.depth += 1
        self.check_depth(self.depth, text)
        was_bold, self.bold = self.bold, self.bold or bold
        cursor = Cursor(text)
        while cursor.take(_SPACE) or not cursor.at_end:
            if not cursor.at_end:
                self.next(cursor)
        self.bold = was_bold
        self.depth -= 1

    def group(
        self, text: Text, whole: Text | None = None, pair: tuple[str, str] = ("", "")
    ) -> None:
        whole = text if whole is None else whole
        self.emit("OPEN", pair[0], whole[:1])
        self.read(text)
        self.emit("CLOSE", pair[1], whole[-1:])

    def argument(self, cursor: Cursor) -> None:
        """One of TeX's arguments, which may be a command with its own: x_\\text{max}."""
        cursor.take(_SPACE)
        start, content = cursor.position, cursor.argument()
        if cursor.string[start] == "\\" and (
            str(content) in words.COMMANDS or str(content) in words.ACCENTS
        ):
            self.emit("OPEN", "", content)
            cursor.position = start
            self.next(cursor)
            self.emit("CLOSE", "", cursor.since(start)[-1:])
        else:
            self.group(content, cursor.since(start))

    def next(self, cursor: Cursor) -> None:
        start = cursor.position
        if cursor.sees(_DIGIT) and not (cursor.string[start] == "." and self.touches(cursor)):
            number = take_number(cursor, self.tokens, self.bracket, self.plain, self.notes)
            if "e" not in number.lower() and cursor.take(r"(?:\\,|\s)*\\%|%"):
                number += "e-2"
            self.emit("NUMBER", number, cursor.since(start))
        elif cursor.sees(_LETTERS):
            self.letters(cursor)
        elif match := cursor.take(_SIGN):
            self.sign(match[0], cursor, start)

    def touches(self, cursor: Cursor) -> bool:
        """Whether an operand ends exactly where the cursor stands."""
        here = cursor.text.start + cursor.position
        return self.after_operand and self.tokens[-1].text.end == here

    # Names

    def letters(self, cursor: Cursor) -> None:
        start = cursor.position
        match = cursor.sees(_IDENTIFIER if self.plain else _LETTERS)
        assert match
        word, after = match[0], cursor.string[match.end() : match.end() + 40].lstrip()
        function = FUNCTIONS.get(word.lower())
        if self.plain and function and after[:1] == "_":  # sum_{i=1}^3 and min_x, but not min_cost
            function = function if _SCRIPTED.match(cursor.string, match.end()) else None
        elif self.plain and function not in ("max", "min") and after[:1] != "(":
            function = function if word in words.UNBRACKETED_FUNCTIONS else None
        elif not self.plain and word.lower() in ("tr", "sec", "sen") and after[:1] != "(":
            function = None
        cursor.position = match.end()
        if found := keyword_at(cursor.string, start):
            cursor.position = found[1]
            self.keyword(found[0], cursor.since(start))
        elif function:
            self.emit("FUNCTION", function, cursor.since(start))
        elif self.plain:
            self.plain_name(word, cursor, start)
        elif meaning := self.short_word(word, after):
            self.keyword(meaning, cursor.since(start))
        elif _is_word(word):
            self.emit("WORDS", word, cursor.since(start))
        else:
            cursor.position = start + 1
            self.name(word[0], cursor, start)

    def short_word(self, word: str, after: str) -> str | None:
        """In LaTeX, `int` is a word, and so is `st` where it starts a row or a cell."""
        starts = not self.tokens or self.tokens[-1].kind == "GAP"
        apart = not re.match(r"[-+=<>^_/),]|\\(?:[lg]e|cdot|times|in)", after)
        return words.SHORT_WORDS.get(word.lower()) if len(word) == 3 or (starts and apart) else None

    def keyword(self, meaning: str, text: Text) -> None:
        self.emit("SUCH" if meaning in ("for", "if") else "KEY", meaning, text)

    def name(self, base: str, cursor: Cursor, start: int) -> None:
        if accent := _COMBINING.get(cursor.string[cursor.position : cursor.position + 1]):
            self.emit("ACCENT", accent, cursor.since(start))
            cursor.position += 1
        self.emit("NAME", base, cursor.since(start))
        start = cursor.position
        if self.bracket != "_" and cursor.take(r"[0-9]+(?![0-9]*\.[0-9])"):
            self.emit("SCRIPT", "_", cursor.since(start))
            self.emit("NUMBER", str(cursor.since(start)), cursor.since(start))

    def plain_name(self, word: str, cursor: Cursor, start: int) -> None:
        if word == "in":
            self.emit("RELATION", "in", cursor.since(start))
        elif word.lower() in ("inf", "infinity"):
            self.emit("CONSTANT", "infinity", cursor.since(start))
        else:
            parts = names.Name.parse(word) or names.Name(word)
            if parts.accent:
                self.emit("ACCENT", parts.accent, cursor.since(start))
            self.emit("NAME", parts.base, cursor.since(start))
            for digits in parts.subscripts:
                self.emit("SCRIPT", "_", cursor.since(start))
                self.emit("NUMBER", digits, cursor.since(cursor.position - len(digits)))

    # Signs

    def sign(self, sign: str, cursor: Cursor, start: int) -> None:
        if sign in ("<", ">") and cursor.take(_SPLIT_RELATION):
            sign += "="
        text, sign = cursor.since(start), "_" if sign == "\\_" else sign
        if sign in ("^", "**", "_"):
            on_function = self.function_end == len(self.tokens)
            (read_subscript if sign == "_" else read_superscript)(self, cursor, text)
            self.function_end = len(self.tokens) if on_function else self.function_end
        elif sign in words.BARS:
            self.bar(words.BARS[sign], cursor, text)
        elif sign == "{" or (self.plain and sign in "[}"):
            self.brace(sign, cursor, start)
        elif sign.startswith(".."):
            self.emit("DOTS", "...", text)
        elif sign in ("&", "\\\\", "\\cr"):
            self.separator(sign, cursor, text)
        elif sign in words.SIGNS and sign not in words.COMMANDS:
            kind, value = words.SIGNS[sign]
            if kind == "NAME":
                self.name(value, cursor, start)
            else:
                self.emit(kind, value, text)
        elif sign[0] == "\\":
            read_command(self, sign, cursor, start)
        elif sign != "$":
            self.unusual(cursor, start)

    def unusual(self, cursor: Cursor, start: int) -> None:
        """Quoted names, and what a paste from a PDF brings: x₁, x², ½ and italic letters."""
        cursor.position = start
        if quoted := cursor.take(r'"((?:[^"\\\n]|\\.)+)"'):
            return self.emit("QUOTED", re.sub(r"\\(.)", r"\1", quoted[1]), cursor.since(start))
        for script, pattern in _SMALL.items():
            if small := cursor.take(pattern):
                typed = f"{script}{{{unicodedata.normalize('NFKC', small[0])}}}"
                return self.read(cursor.since(start).standing_for(typed))
        cursor.position += 1
        text = cursor.since(start)
        usual = unicodedata.normalize("NFKC", str(text))
        if "⁄" in usual:
            usual = "\\frac{{{}}}{{{}}}".format(*usual.split("⁄"))
        if usual != str(text):
            return self.read(text.standing_for(usual))
        shown = text.quoted() if usual.isprintable() else f"U+{ord(usual):04X}"
        return self.emit("UNKNOWN", f"the sign {shown} has no meaning here", text)

    def separator(self, sign: str, cursor: Cursor, text: Text) -> None:
        if sign != "&":
            cursor.take(rf"\[{LENGTH}\]")
        self.emit("CELL" if self.bracket == "matrix" else "GAP", sign, text)

    def bar(self, bar: str, cursor: Cursor, text: Text) -> None:
        if self.after_operand and self.bracket == bar:
            self.emit("CLOSE", bar, text)
        elif self.bracket == "{" and cursor.string.count("|", cursor.position) % 2 == 0:
            self.emit("SUCH", ":", text)
        else:
            self.emit("OPEN", bar, text)

    def brace(self, sign: str, cursor: Cursor, start: int) -> None:
        text, last = cursor.since(start), self.tokens[-1] if self.tokens else None
        cursor.position = start
        if sign == "[":
            if self.touches(cursor) and last and last.kind in ("NAME", "NUMBER", "QUOTED"):
                self.index(text)
            cursor.position += 1
            self.emit("OPEN", sign, text)
            if numbers := cursor.sees(_ONLY_NUMBERS):
                self.spaced_numbers(cursor.text[cursor.position : numbers.end() - 1])
                cursor.position = numbers.end() - 1
        elif self.plain:
            cursor.position += 1
            self.emit("OPEN" if sign == "{" else "CLOSE", sign, text)
        elif last and last.means("in") and cursor.sees(r"\{\s*[0-9]"):
            self.group(cursor.argument(), cursor.since(start), ("{", "}"))
        elif self.function_end == len(self.tokens) and not cursor.sees(r"\{\s*\}"):
            self.argument(cursor)
        elif font := cursor.sees(r"\{\s*\\(rm|bf)\b"):
            read_text(self, cursor.argument()[len(font[0]) - 1 :].strip(), bold=font[1] == "bf")
        elif len(parts := (content := cursor.argument()).split(r"\\over\b")) == 2:
            self.emit("FRACTION", "", text)
            self.group(parts[0])
            self.group(parts[1])
        else:
            self.read(content)

    def index(self, text: Text) -> None:
        """x[i] and x1[i] have an index, but 2[x + y] is a product."""
        if self.tokens[-1].kind != "NUMBER" or (self.tokens[-2:-1] or self.tokens)[0].means("_"):
            self.emit("SCRIPT", "[", text)

    def spaced_numbers(self, text: Text) -> None:
        """The inside of [1 -2; 3 4]."""
        entries = text.strip().split(r"(?<=[0-9])\s+(?=[-−+]?\.?[0-9])")
        for position, entry in enumerate(entries):
            if position:
                self.emit("COMMA", ",", entry[:0])
            self.read(entry)
