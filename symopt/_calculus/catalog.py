"""The derivations of `symopt derive` that take a function."""

from symopt._model.catalog import Entry, Kind, Option

_AT = Option("at", Kind.POINT, "The point, such as x=1,y=2.")
_VARIABLES = Option("variables", Kind.NAMES, "The variables in order; other names are constants.")

DERIVATIONS = (
    Entry(
        "gradient",
        "The gradient of a function.",
        "symopt._calculus.differentiate:gradient",
        (_AT, _VARIABLES),
        Kind.FUNCTION,
        example='"x^2 y + exp(y)" --at x=1,y=0',
    ),
    Entry(
        "jacobian",
        "The Jacobian of several functions.",
        "symopt._calculus.differentiate:jacobian",
        (_AT, _VARIABLES),
        Kind.FUNCTIONS,
        example='"x y, x + y^2"',
    ),
    Entry(
        "hessian",
        "The Hessian of a function.",
        "symopt._calculus.differentiate:hessian",
        (_AT, _VARIABLES),
        Kind.FUNCTION,
        example='"x^3 - 3 x y + y^2"',
    ),
    Entry(
        "directional-derivative",
        "The derivative along a direction, and whether that is a descent direction.",
        "symopt._calculus.differentiate:directional_derivative",
        (
            Option("direction", Kind.NUMBERS, "One entry for each variable.", required=True),
            _AT,
            _VARIABLES,
        ),
        Kind.FUNCTION,
        example='"x^2 + 2 y^2" --at x=1,y=1 --direction -1,0',
    ),
    Entry(
        "taylor",
        "The Taylor polynomial about a point, or about a general point.",
        "symopt._calculus.taylor:taylor",
        (_AT, Option("order", Kind.COUNT, "1 or 2; 2 if not given."), _VARIABLES),
        Kind.FUNCTION,
        example='"exp(x) log(1 + y)" --at x=0,y=0',
    ),
    Entry(
        "quadratic-form",
        "A quadratic as x^T B x / 2 + a^T x + c.",
        "symopt._calculus.forms:quadratic_form",
        (_VARIABLES,),
        Kind.FUNCTION,
        example='"x^2 + 4 x y - 3 y + 1"',
    ),
    Entry(
        "linearity",
        "Whether a function is linear, only affine, or neither; with its matrix.",
        "symopt._calculus.forms:linearity",
        (_VARIABLES,),
        Kind.FUNCTIONS,
        example='"2 x - y, x + 1"',
    ),
)
