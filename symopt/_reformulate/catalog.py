"""The reformulations. Those that are exact are made by default, wherever they are needed."""

from symopt._model.catalog import Entry, Kind, Option

_ELIMINATE = Option("eliminate", Kind.NAMES, "Variables to eliminate by equations first, as y,z.")
_WAYS = ("hull", "big-m")

OPTIONS = (
    Option("disjunctions", Kind.CHOICE, "How disjunctions are solved.", (*_WAYS, "cases")),
    _ELIMINATE,
)

METHODS = (
    Entry(
        "piecewise-linear",
        "Approximate each one-variable term by a broken line, with a bound on the error.",
        "symopt._reformulate.approximation:piecewise_linear",
        (
            Option("pieces", Kind.COUNT, "How many equal pieces each range is cut into."),
            Option("breakpoints", Kind.NUMBERS, "Where the ranges are cut instead, as 1,2,5."),
        ),
    ),
)

DERIVATIONS = (
    Entry(
        "reformulation",
        "Rewrite abs, max, min, ratios, soft constraints, logic and disjunctions.",
        "symopt._reformulate.derivations:reformulation",
        (Option("disjunctions", Kind.CHOICE, "How disjunctions are rewritten.", _WAYS), _ELIMINATE),
        example="derivations/integer/absolute-values.opt",
    ),
    Entry(
        "relaxations",
        "The convex-hull and the big-M form of the disjunctions, with their bounds compared.",
        "symopt._reformulate.derivations:relaxations",
        example="derivations/integer/hull-and-big-m.opt",
    ),
)
