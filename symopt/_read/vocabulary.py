"""The words and signs that people type, as data."""

from symopt._model.keywords import FUNCTIONS, table
from symopt._model.names import GREEK

RELATIONS = table({
    "<=": r"<= =< ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    ">=": r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    "<": r"< \lt",
    ">": r"> \gt",
    "=": r"= == ＝ ≡ \equiv",
    ":=": r":= =: \eqqcolon ≔ \coloneqq \coloneq \triangleq \defeq",
    "!=": r"!= ≠ \ne \neq",
    "≈": r"≈ \approx \simeq \cong \approxeq \doteq",
    "~": r"∼ \sim",
    "⪯": r"⪯ ≼ \preceq \preccurlyeq",
    "⪰": r"⪰ ≽ \succeq \succcurlyeq",
    "≺": r"≺ \prec",
    "≻": r"≻ \succ",
    "≷": r"≷ ≶ \gtrless \lessgtr \gtreqless \lesseqgtr",
    "in": r"∈ ∊ \in",
    "notin": r"∉ \notin",
    "subset": r"⊂ ⊆ \subset \subseteq",
    "->": r"-> → ⟶ \to \rightarrow \longrightarrow \mapsto \leadsto \rightsquigarrow",
    "<-": r"← \leftarrow \gets \longleftarrow",
    "=>": r"=> ==> ⇒ ⟹ \Rightarrow \implies \Longrightarrow \therefore",
    "<=>": r"<=> <-> ⇔ ⟺ ↔ \Leftrightarrow \iff \Longleftrightarrow \leftrightarrow",
})  # fmt: skip
_OPENINGS = table({
    "(": r"( \lparen", "[": r"[ \lbrack", "{": r"\{ \lbrace", "|": r"\lvert", "‖": r"\lVert",
    "⌊": r"⌊ \lfloor", "⌈": r"⌈ \lceil", "⟨": r"⟨ \langle",
})  # fmt: skip
_CLOSINGS = table({
    ")": r") \rparen", "]": r"] \rbrack", "}": r"\} \rbrace", "|": r"\rvert", "‖": r"\rVert",
    "⌋": r"⌋ \rfloor", "⌉": r"⌉ \rceil", "⟩": r"⟩ \rangle",
})  # fmt: skip
BARS = table({"|": r"| ∣ \vert", "‖": r"‖ ∥ \| \Vert"})

# Signs and commands that are one token each: the spelling -> its kind and value.
SIGNS: dict[str, tuple[str, str]] = {
    spelling: (kind, value)
    for kind, spellings in {
        "RELATION": RELATIONS,
        "OPEN": _OPENINGS,
        "CLOSE": _CLOSINGS,
        "SIGN": table({"+": "+ ＋", "-": "- − – — ‐ ‑ ‒ －", "±": r"± \pm", "∓": r"∓ \mp"}),
        "TIMES": table({
            "*": r"* × · ⋅ ∙ ∗ \cdot \times \ast", "/": r"/ ÷ ⁄ ∕ \div \slash", "⊙": r"⊙ \odot",
        }),
        "COMMA": {",": ",", "，": ",", ";": ";"},
        "SUCH": table({":": r": \colon \mid", "for": r"∀ \forall"}),
        "DOTS": table({"...": r"… ⋯ \dots \ldots \cdots \dotsc \dotsb \vdots \ddots \hdots"}),
        "CONSTANT": table({"infinity": r"∞ \infty"}),
        "MARK": table({"'": r"' ′ ’ \prime", "T": "ᵀ ⊤"}),
        "SET": table({"R": r"ℝ \R \RR \Re \Reals", "Z": r"ℤ \Z \ZZ", "N": r"ℕ \N \NN"}),
        "FUNCTION": {"\\" + word: function for word, function in FUNCTIONS.items()}
        | table({
            "sum": "∑", "prod": "∏", "sqrt": "√", "nabla": r"∇ \nabla", "partial": r"∂ \partial",
            "min": r"\argmin", "max": r"\argmax",
        }),
        "NAME": {letter: name for name, letter in GREEK.items()}
        | {"\\" + name: name for name in GREEK}
        | {"µ": "mu", "∆": "Delta"},
        "KEY": table({
            "and": r"\& ∧ \land \wedge", "or": r"∨ \lor \vee \veebar ⊻", "not": r"¬ \neg \lnot",
            "subject to": r"\st \subjectto \subjto", "minimize": r"\minimize \minimise",
            "maximize": r"\maximize \maximise",
        }),
        "GAP": table({"": r"\quad \qquad \hfill \enspace \enskip"}),
        "STOP": {".": "."},
    }.items()
    for spelling, value in spellings.items()
}  # fmt: skip

ACCENTS = table({
    "bar": r"\bar \overline", "hat": r"\hat \widehat", "tilde": r"\tilde \widetilde",
    "dot": r"\dot",
})  # fmt: skip
# What a command does with its arguments.
COMMANDS = table({
    "fraction": r"\frac \tfrac \dfrac \cfrac \sfrac \nicefrac",
    "bold": r"\mathbf \bm \boldsymbol \pmb \vec \vb \mathbold \symbf \overrightarrow",
    "text": r"""\text \textrm \textnormal \textup \textit \textbf \textsf \textsc \mbox \hbox \emph
        \mathrm \operatorname \operatorname* \intertext \shortintertext \mathsf \fbox""",
    "word": r"\mathit \mathtt \texttt",
    "root": r"\sqrt",
    "arrow": r"\xrightarrow \xRightarrow",
    "length": r"\kern \mkern \hskip \arraycolsep",
    "environment": r"\begin",
    "set": r"\mathbb \Bbb \mathds \mathbbm",
    "transparent": r"""\mathop \mathrel \mathbin \mathord \mathcal \mathscr \mathfrak \boxed \smash
        \underline \ensuremath \mathclap \mathllap \mathrlap \rlap \llap \lefteqn \num \hl \clap
        \substack \mathnormal \circled \shoveleft \shoveright""",
    "overlay": r"\only \uncover \visible \onslide \alert \structure",
    "brace": r"\underbrace \overbrace",
    "stack": r"\underset \overset \stackrel",
    "size": r"""\left \right \middle \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr
        \Biggl \Biggr \bigm \Bigm""",
    "nothing": r"""\displaystyle \textstyle \scriptstyle \limits \nolimits \nonumber \notag \hline
        \toprule \midrule \bottomrule \hdashline \rm \it \bf \sf \cal \small \footnotesize \large
        \Large \normalsize \scriptsize \centering \noindent \relax \strut \mathstrut \allowbreak
        \displaybreak \thinspace \medspace \thickspace \negthinspace \space \qedhere \qed \protect
        \boldmath \bfseries \checkmark \smallskip \medskip \bigskip \xspace \nobreak \arg \euro
        \pause \IEEEyesnumber \IEEEnonumber \dotfill \, \; \: \! \> \/ \$""",
})  # fmt: skip
# How many arguments go unread. What follows them, such as a \multicolumn's content, stays.
DROPPED_ARGUMENTS = {
    command: int(count)
    for command, count in table({
        "1": r"""\label \tag \tag* \phantom \hphantom \vphantom \hspace \hspace* \vspace \vspace*
            \mspace \color \textcolor \cellcolor \rowcolor \colorbox \cline \cmidrule \noalign
            \eqref \ref \cref \tikzmark \includegraphics \footnote \raisebox \scalebox \index
            \selectlanguage \si \unit""",
        "2": r"\multicolumn \multirow \setlength \rule \addtolength \fcolorbox \resizebox",
    }).items()
}  # fmt: skip
SUPERSCRIPT_MARKS = table({
    "T": r"T ⊤ \top \intercal \mathsfT \mathrmT \textT \rmT \sfT \mathsf\top \mathbfT \textrmT",
    "*": r"* ∗ \ast \star", "**": "**", "+": "+", "-": "- −", "++": "++", "--": "--",
    "'": r"\prime", "''": r"\prime\prime",
})  # fmt: skip
MATRICES = {
    "bmatrix": "", "pmatrix": "", "Bmatrix": "", "vmatrix": "|", "Vmatrix": "‖",
    "smallmatrix": "", "bsmallmatrix": "", "psmallmatrix": "", "matrix": "", "array": "",
}  # fmt: skip

# Words that add nothing to a statement: "x and y are both integer variables".
FILLERS = table({"": """is are all both be must an a the also take takes value values valued only
    number numbers variable variables vars decision las les as die son es todas todos sao variaveis
    sont est toutes sind ist alle variablen"""}).keys()  # fmt: skip
# Words that would change the number before them, and so are no remark.
MULTIPLIERS = table({"": """k m hundred thousand thousands million millions billion times per
    percent mil millones milhoes mille millionen tausend"""}).keys()  # fmt: skip
# Words by which prose announces constraints, in the singular, and by which it gives data.
CONDITION_WORDS = table({"": """constraint condition restriction bound limit requirement satisfy
    satisfying satisfie over region inequalitie provided condicione condicoe
    restriccion restricao contrainte restriktionen nonnegativity non-negativity
    """}).keys()  # fmt: skip
RESTRICTING_WORDS = table({"": """on over along under given within among provided sur sous sobre
    auf unter"""}).keys()  # fmt: skip
GIVING_WORDS = table({"": """let given suppose assume take taking set data parameters define sea
    sean dado dados seja sejam soit soient sei seien gegeben"""}).keys()  # fmt: skip
EVERY_VARIABLE = table({"": """all both variable variables vars todas variaveis toutes alle
    variablen"""}).keys()  # fmt: skip
# Words that add one more constraint: "In addition, we require".
ADDING_WORDS = table({"": """in addition additionally moreover furthermore further finally that we
    require need ademas tambien alem disso de plus outre ausserdem zusatzlich sowie as well of
    course extra additional usual"""}).keys()  # fmt: skip
# Words that caption a step of the solution, and so no constraint.
STEP_WORDS = table({"": """solution answer result step then so thus hence add adding new cut branch
    case node solucion solucao respuesta resposta paso passo reponse etape losung schritt dual check
    becomes gives"""}).keys()  # fmt: skip
COMPARING_WORDS = table({"": """between least most exceed exceeds less greater more larger smaller
    equal equals negative positive even odd multiple entre zwischen"""}).keys()  # fmt: skip
# "The maximum of", in prose.
EXTREMES = table({
    "minimize": "minimum minimo minimale minimalen",
    "maximize": "maximum maximo maximale maximalen",
})  # fmt: skip
OF_WORDS = ("de", "da", "do", "del", "du", "von", "der")
# Words for "positive", which are no keywords: they also speak of matrices and of slopes.
POSITIVE_WORDS = table({"": "positive positivos positivas positiv"}).keys()
DOMAINS = ("integer", "binary", "free", "nonnegative", "nonpositive", "positive")
# Keywords that may also be names, or products of names.
SHORT_WORDS = {"int": "integer", "bin": "binary", "st": "subject to", "sa": "subject to"}
# In plain text the other functions need brackets, so that `norm` or `floor` can be a name.
UNBRACKETED_FUNCTIONS = table({"": """log ln exp sqrt cbrt abs sin cos tan cot sinh cosh tanh arcsin
    arccos arctan"""}).keys()  # fmt: skip


def is_condition_word(word: str) -> bool:
    return word.removesuffix("s") in CONDITION_WORDS or word.endswith(("bedingung", "bedingungen"))
