"""The words and signs that people type, as data."""

import re
import unicodedata
from functools import cache

from symopt._model.names import GREEK


def _table(spellings: dict[str, str], separator: str | None = None) -> dict[str, str]:
    return {
        spelling.strip(): meaning
        for meaning, listed in spellings.items()
        for spelling in listed.split(separator)
    }


RELATIONS = _table({
    "<=": r"<= =< ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    ">=": r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    "<": r"< \lt",
    ">": r"> \gt",
    "=": r"= == ＝ ≡ \equiv",
    ":=": r":= ≔ \coloneqq \coloneq \triangleq \defeq",
    "!=": r"!= ≠ \ne \neq",
    "≈": r"≈ \approx \simeq \cong \approxeq \doteq",
    "~": r"∼ \sim",
    "⪯": r"⪯ ≼ \preceq \preccurlyeq",
    "⪰": r"⪰ ≽ \succeq \succcurlyeq",
    "≺": r"≺ \prec",
    "≻": r"≻ \succ",
    "in": r"∈ ∊ \in",
    "notin": r"∉ \notin",
    "subset": r"⊂ ⊆ \subset \subseteq",
    "->": r"-> → ⟶ \to \rightarrow \longrightarrow \mapsto \leadsto \rightsquigarrow",
    "<-": r"← \leftarrow \gets \longleftarrow",
    "=>": r"=> ==> ⇒ ⟹ \Rightarrow \implies \Longrightarrow \therefore",
    "<=>": r"<=> <-> ⇔ ⟺ ↔ \Leftrightarrow \iff \Longleftrightarrow \leftrightarrow",
})  # fmt: skip
FUNCTIONS = _table({
    "log": "log ln", "exp": "exp", "sqrt": "sqrt", "cbrt": "cbrt", "abs": "abs", "sin": "sin sen",
    "cos": "cos", "tan": "tan", "cot": "cot", "sec": "sec", "csc": "csc", "asin": "asin arcsin",
    "acos": "acos arccos", "atan": "atan arctan", "sinh": "sinh", "cosh": "cosh", "tanh": "tanh",
    "max": "max", "min": "min", "floor": "floor", "ceiling": "ceil ceiling", "det": "det",
    "trace": "trace tr", "diag": "diag", "norm": "norm", "sum": "sum", "prod": "prod",
    "log10": "log10", "log2": "log2",
})  # fmt: skip
_OPENINGS = _table({
    "(": r"( \lparen", "[": r"[ \lbrack", "{": r"\{ \lbrace", "|": r"\lvert", "‖": r"\lVert",
    "⌊": r"⌊ \lfloor", "⌈": r"⌈ \lceil", "⟨": r"⟨ \langle",
})  # fmt: skip
_CLOSINGS = _table({
    ")": r") \rparen", "]": r"] \rbrack", "}": r"\} \rbrace", "|": r"\rvert", "‖": r"\rVert",
    "⌋": r"⌋ \rfloor", "⌉": r"⌉ \rceil", "⟩": r"⟩ \rangle",
})  # fmt: skip
BARS = _table({"|": r"| ∣ \vert", "‖": r"‖ ∥ \| \Vert"})

# Signs and commands that are one token each: the spelling -> its kind and value.
SIGNS: dict[str, tuple[str, str]] = {
    spelling: (kind, value)
    for kind, table in {
        "RELATION": RELATIONS,
        "OPEN": _OPENINGS,
        "CLOSE": _CLOSINGS,
        "SIGN": _table({"+": "+ ＋", "-": "- − – — ‐ ‑ ‒ －", "±": r"± \pm", "∓": r"∓ \mp"}),
        "TIMES": _table({"*": r"* × · ⋅ ∙ ∗ \cdot \times \ast", "/": r"/ ÷ ⁄ ∕ \div \slash"}),
        "COMMA": {",": ",", "，": ",", ";": ";"},
        "SUCH": _table({":": r": \colon \mid", "for": r"∀ \forall"}),
        "DOTS": _table({"...": r"… ⋯ \dots \ldots \cdots \dotsc \dotsb \vdots \ddots \hdots"}),
        "CONSTANT": _table({"infinity": r"∞ \infty"}),
        "MARK": _table({"'": r"' ′ ’ \prime", "T": "ᵀ ⊤"}),
        "SET": _table({"R": r"ℝ \R \RR \Re \Reals", "Z": r"ℤ \Z \ZZ", "N": r"ℕ \N \NN"}),
        "FUNCTION": {"\\" + word: function for word, function in FUNCTIONS.items()}
        | _table({
            "sum": "∑", "prod": "∏", "sqrt": "√", "nabla": r"∇ \nabla", "partial": r"∂ \partial",
            "min": r"\argmin", "max": r"\argmax",
        }),
        "NAME": {letter: name for name, letter in GREEK.items()}
        | {"\\" + name: name for name in GREEK}
        | {"µ": "mu", "∆": "Delta"},
        "KEY": _table({
            "and": r"∧ \land \wedge", "or": r"∨ \lor \vee \veebar ⊻", "not": r"¬ \neg \lnot",
            "subject to": r"\st \subjectto \subjto", "minimize": r"\minimize \minimise",
            "maximize": r"\maximize \maximise",
        }),
        "GAP": _table({"": r"\quad \qquad \hfill \enspace \enskip"}),
        "STOP": {".": "."},
    }.items()
    for spelling, value in table.items()
}  # fmt: skip

ACCENTS = _table({
    "bar": r"\bar \overline", "hat": r"\hat \widehat", "tilde": r"\tilde \widetilde",
    "dot": r"\dot",
})  # fmt: skip
# What a command does with its arguments.
COMMANDS = _table({
    "fraction": r"\frac \tfrac \dfrac \cfrac \sfrac \nicefrac",
    "bold": r"\mathbf \bm \boldsymbol \pmb \vec \vb \mathbold \symbf \overrightarrow",
    "text": r"""\text \textrm \textnormal \textup \textit \textbf \textsf \textsc \mbox \hbox \emph
        \mathrm \operatorname \operatorname* \intertext \shortintertext \mathsf \fbox""",
    "word": r"\mathit \mathtt \texttt",
    "set": r"\mathbb \Bbb \mathds \mathbbm",
    "transparent": r"""\mathop \mathrel \mathbin \mathord \mathcal \mathscr \mathfrak \boxed \smash
        \underline \ensuremath \mathclap \mathllap \mathrlap \rlap \llap \lefteqn \num \hl \clap
        \substack \mathnormal \circled \shoveleft \shoveright""",
    "brace": r"\underbrace \overbrace",
    "stack": r"\underset \overset \stackrel",
    "size": r"""\left \right \middle \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr
        \Biggl \Biggr \bigm \Bigm""",
    "nothing": r"""\displaystyle \textstyle \scriptstyle \limits \nolimits \nonumber \notag \hline
        \toprule \midrule \bottomrule \hdashline \rm \it \bf \sf \cal \small \footnotesize \large
        \Large \normalsize \scriptsize \centering \noindent \relax \strut \mathstrut \allowbreak
        \displaybreak \thinspace \medspace \thickspace \negthinspace \space \qedhere \qed \protect
        \boldmath \bfseries \checkmark \smallskip \medskip \bigskip \xspace \nobreak \arg \euro
        \, \; \: \! \> \/ \$""",
})  # fmt: skip
# How many arguments go unread. What follows them, such as a \multicolumn's content, stays.
DROPPED_ARGUMENTS = {
    command: int(count)
    for command, count in _table({
        "1": r"""\label \tag \tag* \phantom \hphantom \vphantom \hspace \hspace* \vspace \vspace*
            \mspace \color \textcolor \cellcolor \rowcolor \colorbox \cline \cmidrule \noalign
            \eqref \ref \footnote \raisebox \scalebox \index""",
        "2": r"\multicolumn \multirow \setlength \rule \addtolength \fcolorbox \resizebox",
    }).items()
}  # fmt: skip
SUPERSCRIPT_MARKS = _table({
    "T": r"T ⊤ \top \intercal \mathsfT \mathrmT \textT \rmT \sfT \mathsf\top \mathbfT \textrmT",
    "*": r"* ∗ \ast \star", "**": "**", "+": "+", "-": "- −", "++": "++", "--": "--",
    "'": r"\prime", "''": r"\prime\prime",
})  # fmt: skip
MATRICES = {
    "bmatrix": "", "pmatrix": "", "Bmatrix": "", "vmatrix": "|", "Vmatrix": "‖",
    "smallmatrix": "", "bsmallmatrix": "", "psmallmatrix": "", "matrix": "", "array": "",
}  # fmt: skip

# Words are compared in lower case and without accents. A space may also be a hyphen.
KEYWORDS = _table({
    "minimize": """minimize, minimise, minimizar, minimiser, minimiere, minimieren, minimizing,
        minimising, minimice, minimiza, minimisez, minimizes, minimises, minimizamos, minimisons""",
    "maximize": """maximize, maximise, maximizar, maximiser, maximiere, maximieren, maximizing,
        maximising, maximice, maximiza, maximisez, maximizes, maximises, maximizamos, maximisons""",
    "subject to": """subject to, subject to the constraints, subject to the constraint, subj. to,
        subjected to, such that, so that, s.t., s.t, s/t, s.to, sujeto a, sujeta a, sujeito a,
        sujeita a, s.a., s.a, tal que, tel que, tels que, sous les contraintes, sous la contrainte,
        sous contraintes, sous contrainte, s.c., s.c, s.l.c., unter den nebenbedingungen,
        unter der nebenbedingung, nebenbedingungen, u.d.n., u.d.n, u.d.nb., so dass, sodass, s.d.,
        under the constraints, under the constraint, with the constraints, constraints,
        restricciones, restricoes, contraintes, sujeto a las restricciones""",
    "integer": """integer, integers, integral, integer valued, whole numbers, entero, enteros,
        entera, enteras, inteiro, inteiros, inteira, inteiras, entier, entiers, entiere, entieres,
        ganzzahlig, ganzzahlige, ganze zahlen""",
    "binary": """binary, binaries, boolean, binario, binarios, binaria, binarias, binaire,
        binaires, binar, binaer""",
    "free": """free, unrestricted, unrestricted in sign, free in sign, unconstrained, urs, u.r.s.,
        continuous, real, libre, libres, livre, livres, irrestrita, irrestrito, irrestritas,
        irrestricta, irrestricto, irrestrictas, sin restriccion de signo, no restringida, frei,
        beliebig, unbeschrankt, quelconque, de signe quelconque, sans restriction de signe""",
    "nonnegative": """nonnegative, non negative, no negativas, no negativos, nao negativas,
        nao negativos, nichtnegativ, non negatives, non negatifs""",
    "nonpositive": "nonpositive, non positive",
    "for": """for, for all, forall, for each, for every, para, para todo, para cada, pour,
        pour tout, fur, fur alle""",
    "where": "where, with, donde, con, onde, com, avec, wobei, mit",
    "and": "and, et, und",
    "or": "or, oder",
    "if": "if, when, whenever, unless",
    "either": "either",
    "not": "not",
    "implies": "implies",
    "iff": "iff, if and only if",
    "exactly one": "exactly one, exactly one of",
    "at most one": "at most one, at most one of",
    "at least one": "at least one, at least one of",
    "penalty": "penalty, with penalty",
}, ",")  # fmt: skip
# Short words that are keywords in running text, but names in a formula.
TEXT_KEYWORDS = _table({
    "minimize": "min., min, minimum of, minimum value of, minimal value of, least value of",
    "maximize": "max., max, maximum of, maximum value of, maximal value of, greatest value of",
    "subject to": "st., st, sa, sc, nb, udn",
    "and": "y, e",
    "or": "o, ou",
    "integer": "int., int",
    "binary": "bin",
}, ",")  # fmt: skip
# Words that add nothing to a statement: "x and y are both integer variables".
FILLERS = _table({"": """is are all both be must an a the also take takes value values valued only
    number numbers variable variables son es todas todos sao variaveis sont est toutes sind ist alle
    variablen"""}).keys()  # fmt: skip
# Words that would change the number before them, and so are no remark.
MULTIPLIERS = _table({"": """k m hundred thousand thousands million millions billion times per
    percent mil millones milhoes mille millionen tausend"""}).keys()  # fmt: skip
# Words by which prose announces constraints, in the singular, and by which it gives data.
CONDITION_WORDS = _table({"": """constraint condition restriction bound limit requirement satisfy
    satisfying satisfie over region inequalitie provided condicione condicoe restriccion restricao
    contrainte bedingungen restriktionen nonnegativity non-negativity"""}).keys()  # fmt: skip
GIVING_WORDS = _table({"": """let given suppose assume take taking set data parameters define sea
    sean dado dados seja sejam soit soient sei seien gegeben"""}).keys()  # fmt: skip
DOMAINS = ("integer", "binary", "free", "nonnegative", "nonpositive")
_WORD = re.compile(r"(?:[\s~]{0,20}|-|\\[ ,])([^\W\d_]+[./]?)")
_IN_A_NAME = re.compile(r"[0-9]|_[A-Za-z0-9]")


def folded(words: str) -> str:
    """In lower case, with no accents, and with no space after an abbreviation's point."""
    if not words.isascii():
        letters = unicodedata.normalize("NFKD", words.casefold())
        words = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return words.lower().replace(". ", ".")


@cache
def _phrases(in_text: bool) -> tuple[dict[str, str], frozenset[str]]:
    table = KEYWORDS | TEXT_KEYWORDS if in_text else KEYWORDS
    phrases = {folded(phrase): meaning for phrase, meaning in table.items()}
    return phrases, frozenset(phrase[:n] for phrase in phrases for n in range(1, len(phrase) + 1))


def keyword_at(string: str, start: int, in_text: bool = False) -> tuple[str, int] | None:
    """The meaning and the end of the longest keyword that starts here.

    >>> keyword_at("Sujeito a: x", 0), keyword_at("s. t. x", 0), keyword_at("format", 0)
    (('subject to', 9), ('subject to', 5), None)
    """
    phrases, beginnings = _phrases(in_text)
    found, phrase, position = None, "", start
    while word := _WORD.match(string, position):
        phrase += " " * phrase[-1:].isalpha() + folded(word[1])
        position = word.end()
        if phrase in phrases and not (phrase[-1].isalpha() and _IN_A_NAME.match(string, position)):
            found = phrases[phrase], position
        elif phrase[:-1] in phrases and phrase[-1] == ".":
            found = phrases[phrase[:-1]], position - 1
        if phrase not in beginnings:
            break
    return found
