"""The methods and derivations of linear programming."""

from symopt._model.catalog import Entry, Kind, Option

_RULE = Option("rule", Kind.CHOICE, "How each pivot is chosen.", ("bland", "dantzig"))
_BASIS = Option("basis", Kind.NAMES, "The basic variables to start from, as x1,s2.")
_START = Option("start", Kind.POINT, "The vertex to start from, as x1=1,x2=0.")
_PIVOTS = Option("pivots", Kind.PAIRS, "The first pivots, as entering:leaving: x1:s2,x2:s1.")
_SENSE = Option("sense", Kind.CHOICE, "The sense of the standard form.", ("minimize", "maximize"))
_SLACKS = Option(
    "slacks", Kind.CHOICE, "Name slacks s1, s2, ... or number them on.", ("s", "numbered")
)
_TABLEAUX = (
    Option("objective_row", Kind.CHOICE, "Where the objective row goes.", ("bottom", "top")),
    Option("dictionary", Kind.FLAG, "Write dictionaries instead of tableaux."),
)
_PIVOTING = (_RULE, _PIVOTS, _SENSE, _SLACKS)

METHODS = (
    Entry(
        "simplex",
        "The two-phase simplex method, on tableaux.",
        "symopt._linear.simplex:simplex",
        (*_PIVOTING, _BASIS, _START, *_TABLEAUX),
    ),
    Entry(
        "revised",
        "The revised simplex method: basis, reduced costs, basic direction and step length.",
        "symopt._linear.simplex:revised_simplex",
        (*_PIVOTING, _BASIS, _START),
    ),
)

DERIVATIONS = ()
