"""Questions about convexity, typed as a user types them and answered as the checker sees them."""

from symopt._convexity.function import convexity
from symopt._model.blocks import Document
from symopt._model.certificates import Certificate
from symopt._model.codec import decode, encode
from symopt._model.steps import Detail, explain_all
from symopt._read.values import read_constraints, read_function
from symopt._runtime.budget import Budget
from symopt._verify.checker import establish
from symopt._write.formats import draw


def ask(function, on="", parameters=()):
    domain = read_constraints(on) if on else ()
    return convexity(read_function(function), Budget(), domain, parameters)


def checked(derivation):
    """What the checker makes of the saved certificate, which must be what the method claims."""
    saved = decode(encode(derivation.certificate), Certificate, "the certificate")
    found = establish(saved, Budget())
    for key in found.values.keys() - {"function", "domain", "constraints", "problem"}:
        assert found.values[key] == derivation.values[key]
    return found


def text(derivation, detail=Detail.NORMAL):
    blocks = tuple(explain_all(derivation.steps, detail))
    return " ".join(draw(Document(blocks, order=derivation.order), "text").split())
