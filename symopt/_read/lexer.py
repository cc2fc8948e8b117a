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
from symopt._read.numerals import take_number
from symopt._read.tex import COMMAND, Cursor
from symopt._read.text import Text
from symopt._read.tokens import Token

_SPACE = re.compile(r"(?:[\s~\u200b-\u200d\u2060-\u2064\ufeff\u00ad€£]|\\\s|\\$)+")
_DIGIT = re.compile(r"\.?[0-9]")
_SIGN = re.compile(rf"{COMMAND}|<=>|<->|==>|\*\*|[<>=!:]=|=[<>]|->|\.\.+|.", re.S)
_LETTERS = re.compile(r"[A-Za-zÀ-ÖØ-öø-ɏ]+")
_IDENTIFIER = re.compile(r"[A-Za-zÀ-ÖØ-öø-ɏ][A-Za-z0-9À-ÖØ-öø-ɏ]*")
_RUN_OF_NAMES = re.compile(r"[0-9]+(?=[A-Za-z]_[0-9])")
_SMALL = {"_": re.compile("[₀-₉ᵢⱼₖₜₙ]+"), "^": re.compile("[⁺⁻]?[⁰¹²³⁴-⁹ⁿ]+|[⁺⁻]")}
_SCRIPTED = re.compile(r"_(?:\{|[a-z]\s+[^\s<>=≤≥+*/:,)]|[0-9]+\s*\()")
_ONLY_NUMBERS = re.compile(r"[-−+0-9./;\s]*\]")
_COMBINING = {mark: accent for accent, mark in names.ACCENTS.items()} | {"\u0305": "bar"}
_UNREAD = "|".join(re.escape(name) for name, count in words.DROPPED_ARGUMENTS.items() if count == 1)
_IN_WORDS = re.compile(rf"(?:[\s~*_{{}}]|(?:{_UNREAD})\{{[^{{}}]*\}}|{COMMAND})*")
_LENGTH = r"\s*=?\s*-?[0-9.]+\s*(?:pt|em|ex|mu|mm|cm|in)"


def lex(text: Text, plain: bool = False, notes: list[str] | None = None) -> list[Token]:
    """The tokens of a formula or a row. In plain text a word is one name; in LaTeX, a product."""
    lexer = _Lexer(plain, [] if notes is None else notes)
    lexer.read(text)
    return lexer.tokens


def lex_words(text: Text) -> list[Token]:
    """Running text as keywords, other words and punctuation."""
    tokens, cursor = [], Cursor(text)
    while cursor.take(_IN_WORDS) and not cursor.at_end:
        start = cursor.position
        if found := keyword_at(cursor.string, start, in_text=True):
            kind, (value, cursor.position) = "KEY", found
        elif word := cursor.take(r"[^\W_]+(?:(?:\\_|[-.'’])[^\W_]+)*"):
            kind, value = "WORDS", word[0].replace("\\", "")
        else:
            cursor.position += 1
            sign = cursor.string[start]
            kind, value = words.SIGNS[sign] if sign in ",;.:()" else ("WORDS", sign)
        tokens.append(Token(kind, value, cursor.since(start)))
    return tokens


class _Lexer:
    def __init__(self, plain: bool, notes: list[str]) -> None:
        self.plain, self.notes = plain, notes
        self.tokens: list[Token] = []
        self.brackets: list[str] = []  # those that are open; "" is a pair of TeX's braces
        self.bold = False
        self.depth = 0

    def emit(self, kind: str, value: str, text: Text) -> None:
        if kind in ("OPEN", "MATRIX"):
            self.brackets.append(value if kind == "OPEN" else "matrix")
            self.check_depth(len(self.brackets), text)
        elif kind in ("CLOSE", "END") and self.brackets:
            self.brackets.pop()
        self.tokens.append(Token(kind, value, text, self.bold))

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
        if cursor.string[start] == "\\" and str(content) in words.COMMANDS | words.ACCENTS:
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
            function = function if word in ("log", "ln", "exp", "sin", "cos", "tan") else None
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
        elif len(word) > 3 and re.search("[aeiou]", word[1:], re.I) and word not in "abcde uvwxyz":
            self.emit("WORDS", word, cursor.since(start))
        else:
            cursor.position = start + 1
            self.name(word[0], cursor, start)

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
        text = cursor.since(start)
        if sign in ("^", "**", "_"):
            (self.subscript if sign == "_" else self.superscript)(cursor, text)
        elif sign in words.BARS:
            self.bar(words.BARS[sign], cursor, text)
        elif sign == "{" or (self.plain and sign in "[}"):
            self.brace(sign, cursor, start)
        elif sign.startswith(".."):
            self.emit("DOTS", "...", text)
        elif sign in ("&", "\\\\", "\\cr"):
            self.separator(sign, cursor, text)
        elif sign in words.SIGNS:
            kind, value = words.SIGNS[sign]
            if kind == "NAME":
                self.name(value, cursor, start)
            else:
                self.emit(kind, value, text)
        elif sign[0] == "\\":
            self.command(sign, cursor, start)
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
            cursor.take(rf"\[{_LENGTH}\]")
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
        elif last and last.kind == "FUNCTION" and not cursor.sees(r"\{\s*\}"):
            self.argument(cursor)
        elif font := cursor.sees(r"\{\s*\\(rm|bf)\b"):
            self.text(cursor.argument()[len(font[0]) - 1 :].strip(), bold=font[1] == "bf")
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

    # Scripts

    def subscript(self, cursor: Cursor, text: Text) -> None:
        self.emit("SCRIPT", "_", text)
        start = cursor.position
        on_operator = len(self.tokens) > 1 and self.tokens[-2].kind in ("FUNCTION", "KEY")
        if self.plain and (cursor.take(_RUN_OF_NAMES) or cursor.take(r"[A-Za-z0-9]+")):
            part = cursor.since(start)
            self.emit("NUMBER" if str(part).isdigit() else "NAME", str(part), part)
        elif not on_operator and cursor.take(r"[0-9]+"):
            self.emit("NUMBER", str(cursor.since(start)), cursor.since(start))
        elif label := cursor.take(
            r"\s*\{\s*(?:\\(?:text|math|rm)[a-z]*\s*)?\{?([A-Za-z0-9]+)\}?\s*\}"
        ):
            self.label(label, cursor, start)
        else:
            cursor.take(_SPACE)
            start = cursor.position
            if cursor.sees(r"\\(?:text|math)[a-z]*\s*\{[A-Za-z0-9]+\}"):
                cursor.argument()
                return self.emit("QUOTED", str(cursor.argument()), cursor.since(start))
            self.group(cursor.argument(), cursor.since(start), ("_", ""))
        return None

    def label(self, label: re.Match[str], cursor: Cursor, start: int) -> None:
        """A subscript of letters and digits, in which no run of letters is a keyword."""
        if label[0].count("{") < label[0].count("}"):
            cursor.position = cursor.string.index("}", start) + 1
        self.emit("OPEN", "_", cursor.since(start)[:1])
        upright = "\\" in label[0]
        for piece in re.finditer(".+" if upright else "[0-9]+|.", label[1]):
            kind = "NUMBER" if piece[0].isdigit() else "QUOTED" if upright else "NAME"
            self.emit(kind, piece[0], cursor.text[label.start(1) :][piece.start() : piece.end()])
        self.emit("CLOSE", "", cursor.since(start)[-1:])

    def superscript(self, cursor: Cursor, text: Text) -> None:
        cursor.take(_SPACE)
        start = cursor.position
        signed = cursor.sees(r"[-−+][0-9.A-Za-z(]" if self.plain else r"[-−][0-9]")
        if self.plain and not cursor.sees(r"\{"):
            if not signed and (marks := cursor.take(r"[-+]+|\*+|T\b")):
                return self.emit("MARK", marks[0], text.through(cursor.since(start)))
            return self.emit("SCRIPT", "^^", text)
        on_operator = any(token.means("sum", "prod") for token in self.tokens[-9:])
        if not on_operator and cursor.take(r"[-−]?[0-9]+\.[0-9]+|[-−][0-9]+|[0-9]{2,}"):
            self.notes.append(
                f"The exponent {cursor.since(start)} has no braces; all of it is raised."
            )
            self.emit("SCRIPT", "^", text)
            return self.group(cursor.since(start))
        content = str(cursor.argument())
        if content in words.COMMANDS and cursor.string[start] != "{":
            content += str(cursor.argument())
        content = re.sub(r"[\s{}]|\\[!,]", "", content)
        if mark := words.SUPERSCRIPT_MARKS.get(content) or _superscript_label(content):
            return self.emit("MARK", mark, text.through(cursor.since(start)))
        cursor.position = start
        self.emit("SCRIPT", "^", text)
        return self.argument(cursor)

    # Commands

    def command(self, name: str, cursor: Cursor, start: int) -> None:
        if name + "*" in words.COMMANDS | words.DROPPED_ARGUMENTS:
            cursor.take(r"\*")
        text, role = cursor.since(start), words.COMMANDS.get(name)
        if name in words.DROPPED_ARGUMENTS:
            cursor.option()
            for _ in range(words.DROPPED_ARGUMENTS[name]):
                cursor.argument()
            if name == "\\hspace":
                self.emit("GAP", "", text)
        elif name in words.ACCENTS:
            self.emit("ACCENT", words.ACCENTS[name], text)
            self.argument(cursor)
        elif role:
            getattr(self, f"_{role}")(cursor, text)
        elif name == "\\begin":
            self.environment(cursor, start)
        elif name in ("\\xrightarrow", "\\xRightarrow"):
            cursor.option()
            cursor.argument()
            self.emit("RELATION", "->", cursor.since(start))
        elif not (
            name in ("\\kern", "\\mkern", "\\hskip", "\\arraycolsep") and cursor.take(_LENGTH)
        ):
            self.emit("UNKNOWN", f"the command {text.quoted()[1:-1]} is not known", text)

    def _nothing(self, cursor: Cursor, text: Text) -> None:
        """Spacing and style."""

    def _fraction(self, cursor: Cursor, text: Text) -> None:
        self.emit("FRACTION", "", text)
        self.argument(cursor)
        self.argument(cursor)

    def _bold(self, cursor: Cursor, text: Text) -> None:
        content = cursor.argument()
        if re.fullmatch(r"[A-Za-z. ]{3,}:?", str(content)):
            self.text(content, bold=True)
        else:
            self.read(content, bold=True)

    def _transparent(self, cursor: Cursor, text: Text) -> None:
        self.read(cursor.argument())

    def _brace(self, cursor: Cursor, text: Text) -> None:
        self.read(cursor.argument())
        if cursor.take(r"\s*[_^]"):
            cursor.argument()

    def _stack(self, cursor: Cursor, text: Text) -> None:
        script = cursor.argument()
        self.read(cursor.argument())
        if self.tokens and self.tokens[-1].kind in ("FUNCTION", "KEY"):
            self.emit("SCRIPT", "_" if str(text) == "\\underset" else "^", text)
            self.group(script, pair=("_", ""))

    def _size(self, cursor: Cursor, text: Text) -> None:
        if cursor.take(r"\s*\."):
            return
        side = {"t": "OPEN", "l": "OPEN", "r": "CLOSE"}.get(str(text).replace("right", "r")[-1])
        if (side or str(text) == "\\middle") and (bar := cursor.take(r"\s*(\\?\||\\[vV]ert\b)")):
            value = words.BARS[bar[1]] if side else ":"
            self.emit(side or "SUCH", value, text.through(cursor.since(bar.start())))

    def _set(self, cursor: Cursor, text: Text) -> None:
        letter = cursor.argument().strip()
        if str(letter) in ("R", "Z", "N", "B", "Q"):
            self.emit("SET", str(letter), text.through(cursor.since(0)))
        else:
            self.read(letter, bold=True)

    def _word(self, cursor: Cursor, text: Text) -> None:
        content = cursor.argument()
        word = re.sub(r"\\([_#$%&{}])", r"\1", str(content))
        if "\\" in word or keyword_at(word, 0) or (" " in word and "tt" not in str(text)):
            self.text(content)
        else:
            self.emit("NAME" if word.isalpha() else "QUOTED", word, text.through(cursor.since(0)))

    def _text(self, cursor: Cursor, text: Text) -> None:
        content = cursor.argument()
        if str(text) == "\\mathrm" and str(content) == "e":
            self.emit("CONSTANT", "e", text.through(cursor.since(0)))
        elif str(text) == "\\mathrm" and re.search(r"[_^=]|\\[lg]e", str(content)):
            self.read(content)
        else:
            self.text(content, bold=str(text) == "\\textbf")

    def text(self, content: Text, bold: bool = False) -> None:
        """Words inside a formula, which may hold formulas again."""
        string = str(content)
        if re.fullmatch(r"[A-Za-z]|\s*[-+]?[0-9][0-9./]*\s*|\s*[-+=<>]\s*", string):
            return self.read(content, bold)
        if function := FUNCTIONS.get(re.sub(r"^arg|\\[,; ]|[\s~]", "", string.lower())):
            return self.emit("FUNCTION", function, content)
        content = content.without(r"\\[hv]?phantom\{[^{}]*\}")
        for position, part in enumerate(content.split(r"(?<!\\)\$|\\[()]")):
            if position % 2:
                self.read(part, bold)
                continue
            for token in lex_words(part):
                if token.kind == "KEY":
                    self.keyword(token.value, token.text)
                else:
                    self.emit(token.kind, token.value, token.text)
        return None

    def environment(self, cursor: Cursor, start: int) -> None:
        name = str(cursor.argument())
        opening, body = cursor.since(start), cursor.body(name)
        if body is None or name.rstrip("*") not in words.MATRICES:
            fault = "is never ended" if body is None else "cannot stand inside a formula"
            return self.emit("UNKNOWN", f"{opening.quoted()[1:-1]} {fault}", opening)
        inner, bars = Cursor(body), words.MATRICES[name.rstrip("*")]
        if name == "array" or name.endswith("*"):
            inner.option()
        if name == "array":
            inner.argument()
        if bars:
            self.emit("OPEN", bars, opening)
        self.emit("MATRIX", name, opening)
        self.read(body[inner.position :])
        self.emit("END", name, cursor.since(start)[-1:])
        if bars:
            self.emit("CLOSE", bars, cursor.since(start)[-1:])
        return None


def _superscript_label(content: str) -> str | None:
    """The (2) of an iterate, or a word in upright letters: labels, and not exponents."""
    if re.fullmatch(r"\((?:[0-9]+|[a-z])\)", content):
        return content
    word = re.fullmatch(r"\\(?:text(?:rm|it)?|mathrm|mathit|rm)([A-Za-z0-9]+)|\\(max|min)", content)
    return word[1] or word[2] if word else None
