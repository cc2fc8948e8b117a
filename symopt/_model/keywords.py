"""The words with a meaning of their own in a problem: readers seek them, and writers avoid them."""

import re
import unicodedata
from functools import cache


def table(spellings: dict[str, str], separator: str | None = None) -> dict[str, str]:
    """Turn meaning -> all its spellings into spelling -> meaning."""
    return {
        spelling.strip(): meaning
        for meaning, listed in spellings.items()
        for spelling in listed.split(separator)
    }


FUNCTIONS = table({
    "log": "log ln", "exp": "exp", "sqrt": "sqrt", "cbrt": "cbrt", "abs": "abs", "sin": "sin sen",
    "cos": "cos", "tan": "tan", "cot": "cot", "sec": "sec", "csc": "csc", "asin": "asin arcsin",
    "acos": "acos arccos", "atan": "atan arctan", "sinh": "sinh", "cosh": "cosh", "tanh": "tanh",
    "max": "max", "min": "min", "floor": "floor", "ceiling": "ceil ceiling", "det": "det",
    "trace": "trace tr", "diag": "diag", "norm": "norm", "sum": "sum", "prod": "prod",
    "log10": "log10", "log2": "log2",
})  # fmt: skip
DECLARATIONS = table({
    "set": "set", "param": "param params parameter parameters let", "assume": "assume",
    "var": "var vars variable variables", "table": "table",
})  # fmt: skip
# Words are compared in lower case and without accents. A space may also be a hyphen.
KEYWORDS = table({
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
        beliebig, unbeschrankt, quelconque, de signe quelconque, sans restriction de signe,
        sem restricao de sinal, s.r.s., srs, irrestricta en signo, libre de signo,
        livre de sinal""",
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
    "parameters": "with parameters, with parameter",
    "assuming": "assuming",
    "penalty": "penalty, with penalty",
}, ",")  # fmt: skip
# Short words that are keywords in running text, but names in a formula.
TEXT_KEYWORDS = table({
    "minimize": "min., min, minimum of, minimum value of, minimal value of, least value of",
    "maximize": "max., max, maximum of, maximum value of, maximal value of, greatest value of",
    "subject to": "st., st, sa, sc, nb, udn",
    "and": "y, e",
    "or": "o, ou",
    "integer": "int., int",
    "binary": "bin",
}, ",")  # fmt: skip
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
    listed = KEYWORDS | TEXT_KEYWORDS if in_text else KEYWORDS
    phrases = {folded(phrase): meaning for phrase, meaning in listed.items()}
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


def is_reserved(word: str) -> bool:
    """Whether a name that starts with this word needs quotes in plain text."""
    word = folded(word)
    others = ("in", "inf", "infinity", "int", "bin", "st", "end", "bounds", "e", "pi")
    return word in others or word in FUNCTIONS or word in DECLARATIONS or word in _phrases(False)[0]
