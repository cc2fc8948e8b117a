"""The signs that formulas may use: the part that each plays, and its LaTeX."""

from symopt._model.names import GREEK
from symopt._write.layout import Role

_RELATIONS = {
    "=": "=", "<": "<", ">": ">", ":": ":", "≤": r"\le", "≥": r"\ge", "≠": r"\ne",
    "≈": r"\approx", "≡": r"\equiv", "∈": r"\in", "∉": r"\notin", "⊂": r"\subset",
    "⊆": r"\subseteq", "⊇": r"\supseteq", "≻": r"\succ", "≺": r"\prec", "⪰": r"\succeq",
    "⪯": r"\preceq", "≽": r"\succeq", "≼": r"\preceq", "→": r"\to", "←": r"\leftarrow",
    "↔": r"\leftrightarrow", "⇒": r"\Rightarrow", "⇐": r"\Leftarrow", "⇔": r"\Leftrightarrow",
    "⟹": r"\implies", "⟺": r"\iff", "⟶": r"\longrightarrow", "↦": r"\mapsto", "∼": r"\sim",
    "~": r"\sim", "⊥": r"\perp", "∣": r"\mid", "∥": r"\parallel", "≪": r"\ll", "≫": r"\gg",
    "↓": r"\downarrow", "↑": r"\uparrow", "≔": ":=", "∝": r"\propto",
}  # fmt: skip
_OPERATORS = {
    "+": "+", "−": "-", "±": r"\pm", "∓": r"\mp", "·": r"\cdot", "⋅": r"\cdot", "×": r"\times",
    "÷": r"\div", "∪": r"\cup", "∩": r"\cap", "∧": r"\wedge", "∨": r"\vee", "⊻": r"\veebar",
    "∘": r"\circ", "∖": r"\setminus", "⊕": r"\oplus",
}  # fmt: skip
_OTHERS = {
    "∇": r"\nabla", "∂": r"\partial", "∞": r"\infty", "∑": r"\sum", "∏": r"\prod", "∫": r"\int",
    "∀": r"\forall", "∃": r"\exists", "¬": r"\neg", "∅": r"\emptyset", "…": r"\dots",
    "⋯": r"\cdots", "⋮": r"\vdots", "⋱": r"\ddots", "ℝ": r"\mathbb{R}", "ℤ": r"\mathbb{Z}",
    "ℕ": r"\mathbb{N}", "ℚ": r"\mathbb{Q}", "ℂ": r"\mathbb{C}", "ℒ": r"\mathcal{L}",
    "⊤": r"\top", "*": "*", "∗": "*", "⋆": r"\star", "′": r"\prime", "'": "'", "°": r"^{\circ}",
    "/": "/", "!": "!", "?": "?", ".": ".", "%": r"\%", "#": r"\#", "&": r"\&", "√": r"\surd",
    "✓": r"\checkmark", "∠": r"\angle", "½": r"\tfrac{1}{2}", "–": r"\text{--}",
    "—": r"\text{---}", "(": "(", ")": ")", "[": "[", "]": "]", "{": r"\{", "}": r"\}", "|": "|",
    "‖": r"\|", "⌊": r"\lfloor", "⌋": r"\rfloor", "⌈": r"\lceil", "⌉": r"\rceil",
    "⟨": r"\langle", "⟩": r"\rangle",
}  # fmt: skip

LATEX = (
    _RELATIONS
    | _OPERATORS
    | _OTHERS
    | {letter: f"\\{name}" for name, letter in GREEK.items()}
    | {",": ",", ";": ";"}
)
ROLES = (
    dict.fromkeys(_RELATIONS, Role.RELATION)
    | dict.fromkeys(_OPERATORS, Role.OPERATOR)
    | dict.fromkeys(GREEK.values(), Role.NAME)
    | dict.fromkeys(",;", Role.COMMA)
)
BRACKETS = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "⌈": "⌉", "⟨": "⟩", "|": "|", "‖": "‖"}

_BUILT_IN = "arccos arcsin arctan arg cos cosh cot csc det dim exp gcd inf ker lim ln log max min"
LATEX_FUNCTIONS = frozenset([*_BUILT_IN.split(), "sec", "sin", "sinh", "sup", "tan", "tanh"])
_FURTHER = "adj argmax argmin cone conv diag dom epi frac int lcm null proj rank sign span tr"
FUNCTIONS = LATEX_FUNCTIONS | frozenset(_FURTHER.split())

SUPERSCRIPTS = dict(zip("0123456789+−T*′()k", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵀ*′⁽⁾ᵏ", strict=True))
SUBSCRIPTS = dict(zip("0123456789,ijk", "₀₁₂₃₄₅₆₇₈₉,ᵢⱼₖ", strict=True))
