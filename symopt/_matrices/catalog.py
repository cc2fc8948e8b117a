"""The operations of `symopt matrix`."""

from symopt._model.catalog import Entry, Kind, Option

_ROUTE = Option("by", Kind.CHOICE, "How to work it out.", ("cofactors", "elimination"))
_OTHER = Option("vector", Kind.MATRIX, "The other vector.", required=True)


def _operation(name: str, summary: str, target: str, *options: Option) -> Entry:
    return Entry(name, summary, f"symopt._matrices.{target}", options, Kind.MATRIX)


OPERATIONS = (
    _operation(
        "definiteness",
        "Positive or negative definite or semidefinite, or indefinite.",
        "definiteness:definiteness",
        Option("by", Kind.CHOICE, "The argument to show.", ("eigenvalues", "minors", "ldl")),
        Option("on", Kind.CONSTRAINTS, "An assumption on the symbols, such as 'a > 0'."),
    ),
    _operation("eigen", "Eigenvalues and eigenvectors.", "eigen:eigen"),
    _operation(
        "characteristic-polynomial",
        "The determinant of A - lambda I.",
        "eigen:characteristic_polynomial",
    ),
    _operation("det", "The determinant.", "determinants:det", _ROUTE),
    _operation("inverse", "The inverse, or why there is none.", "determinants:inverse", _ROUTE),
    _operation("rref", "The reduced row echelon form, with each row operation.", "spaces:rref"),
    _operation("rank", "The rank.", "spaces:rank"),
    _operation("independence", "Whether the columns are independent.", "spaces:independence"),
    _operation("basis", "A basis of the span of the columns.", "spaces:basis"),
    _operation(
        "span",
        "The span of the columns, or whether a vector is in it.",
        "systems:span",
        Option("vector", Kind.MATRIX, "The vector to look for in the span."),
    ),
    _operation("null-space", "A basis of the null space.", "spaces:null_space"),
    _operation(
        "linear-system",
        "All solutions of A x = b.",
        "systems:solve",
        Option("rhs", Kind.MATRIX, "The right side b.", required=True),
    ),
    _operation(
        "product",
        "The product with another matrix.",
        "products:multiply",
        Option("times", Kind.MATRIX, "The factor on the right.", required=True),
    ),
    _operation("transpose", "The transpose.", "products:transpose"),
    _operation("dot", "The dot product of two vectors.", "products:dot", _OTHER),
    _operation("angle", "The angle between two vectors.", "products:angle", _OTHER),
    _operation(
        "norm",
        "A norm of a vector or a matrix.",
        "norms:norm",
        Option(
            "order",
            Kind.CHOICE,
            "Which norm; 2 for a vector and frobenius for a matrix if not given.",
            ("1", "2", "inf", "frobenius"),
        ),
    ),
    _operation(
        "orthogonality",
        "Whether the columns are orthogonal or orthonormal.",
        "products:orthogonality",
    ),
)
