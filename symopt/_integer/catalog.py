"""The methods and derivations of integer programming."""

from symopt._linear.catalog import METHODS as _LINEAR
from symopt._model.catalog import Entry, Kind, Option

_SIMPLEX = {option.name: option for entry in _LINEAR for option in entry.options}
_TABLEAUX = tuple(_SIMPLEX[name] for name in ("rule", "slacks", "objective_row", "dictionary"))
_CUT = Option(
    "cut",
    Kind.CHOICE,
    "The kind of Gomory cut; by default fractional wherever that is valid.",
    ("fractional", "mixed-integer"),
)
_CUTTING = (
    _CUT,
    Option(
        "source_row",
        Kind.CHOICE,
        "Which row of the tableau gives the next cut.",
        ("largest-fraction", "first", "all", "lexicographic"),
    ),
    Option("rounds", Kind.COUNT, "The most rounds of cuts before branching."),
)
_BRANCHING = (
    Option(
        "node_order",
        Kind.CHOICE,
        "Which open node is solved next.",
        ("best-bound", "depth-first", "breadth-first"),
    ),
    Option(
        "branching",
        Kind.CHOICE,
        "Which fractional variable is branched on.",
        ("most-fractional", "first"),
    ),
    Option("branch_on", Kind.NAMES, "Variables to branch on before any other, as x2,x1."),
    Option("first_branch", Kind.CHOICE, "Which child of a node comes first.", ("down", "up")),
)

METHODS = (
    Entry(
        "branch-and-bound",
        "Branch and bound on the LP relaxation, with the tree.",
        "symopt._integer.methods:branch_and_bound",
        _BRANCHING,
    ),
    Entry(
        "gomory",
        "Gomory's cutting planes, with the dual simplex method.",
        "symopt._integer.methods:gomory",
        (*_CUTTING, *_TABLEAUX),
    ),
    Entry(
        "branch-and-cut",
        "Branch and bound with Gomory cuts at each node.",
        "symopt._integer.methods:branch_and_cut",
        (*_BRANCHING, *_CUTTING),
    ),
)

DERIVATIONS = (
    Entry(
        "gomory-cuts",
        "Every Gomory cut of the relaxation's optimal tableau.",
        "symopt._integer.derivations:gomory_cuts",
        (_CUT, *_TABLEAUX),
        example="derivations/integer/all-cuts.opt",
    ),
)
