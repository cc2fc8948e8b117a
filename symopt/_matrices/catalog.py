"""The operations of `symopt matrix`."""

from symopt._model.catalog import Entry, Kind, Option

_ROUTE = Option("by", Kind.CHOICE, "How to work it out.", ("cofactors", "elimination"))
_OTHER = Option("vector", Kind.MATRIX, "The other vector.", required=True)
_SQUARE = '"[[2, -1], [-1, 2]]"'
_WIDE = '"[[1, 2, 3], [2, 4, 7]]"'


def _operation(
    name: str, summary: str, target: str, *options: Option, example: str = _WIDE
) -> Entry:
    return Entry(name, summary, f"symopt._matrices.{target}", options, Kind.MATRIX, example)


OPERATIONS = (
    _operation(
        "definiteness",
        "Positive or negative definite or semidefinite, or indefinite.",
        "definiteness:definiteness",
        Option("by", Kind.CHOICE, "The argument to show.", ("eigenvalues", "minors", "ldl")),
        Option("on", Kind.CONSTRAINTS, "An assumption on the symbols, such as 'a > 0'."),
        example='"[[2, -1], [-1, 2]]" --by minors',
    ),
    _operation("eigen", "Eigenvalues and eigenvectors.", "eigen:eigen", example=_SQUARE),
    _operation(
        "characteristic-polynomial",
        "The determinant of A - lambda I.",
        "eigen:characteristic_polynomial",
        example=_SQUARE,
    ),
    _operation("det", "The determinant.", "determinants:det", _ROUTE, example=_SQUARE),
    _operation(
        "inverse",
        "The inverse, or why there is none.",
        "determinants:inverse",
        _ROUTE,
        example=_SQUARE,
    ),
    _operation("rref", "The reduced row echelon form, with each row operation.", "spaces:rref"),
    _operation("rank", "The rank.", "spaces:rank"),
    _operation("independence", "Whether the columns are independent.", "spaces:independence"),
    _operation("basis", "A basis of the span of the columns.", "spaces:basis"),
    _operation(
        "span",
        "The span of the columns, or whether a vector is in it.",
        "systems:span",
        Option("vector", Kind.MATRIX, "The vector to look for in the span."),
        example='"[[1, 2, 3], [2, 4, 7]]" --vector "[1, 0]"',
    ),
    _operation("null-space", "A basis of the null space.", "spaces:null_space"),
    _operation(
        "linear-system",
        "All solutions of A x = b.",
        "systems:solve",
        Option("rhs", Kind.MATRIX, "The right side b.", required=True),
        example='"[[2, -1], [-1, 2]]" --rhs "[1, 4]"',
    ),
    _operation(
        "product",
        "The product with another matrix.",
        "products:multiply",
        Option("times", Kind.MATRIX, "The factor on the right.", required=True),
        example='"[[2, -1], [-1, 2]]" --times "[[1, 2, 3], [2, 4, 7]]"',
    ),
    _operation("transpose", "The transpose.", "products:transpose"),
    _operation(
        "dot",
        "The dot product of two vectors.",
        "products:dot",
        _OTHER,
        example='"[1, 2]" --vector "[3, -1]"',
    ),
    _operation(
        "angle",
        "The angle between two vectors.",
        "products:angle",
        _OTHER,
        example='"[1, 2]" --vector "[3, 1]"',
    ),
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
        example='"[3, -4]" --order 1',
    ),
    _operation(
        "orthogonality",
        "Whether the columns are orthogonal or orthonormal.",
        "products:orthogonality",
        example='"[[1, 1], [1, -1]]"',
    ),
)
