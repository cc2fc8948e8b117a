"""What every derivation must survive: saving, rechecking, a second opinion, and being written."""

import json
import random

from sympy import ImmutableMatrix

from symopt._matrices.catalog import OPERATIONS
from symopt._model.blocks import Document
from symopt._model.certificates import Certificate
from symopt._model.codec import decode, encode
from symopt._model.steps import Detail, explain_all
from symopt._runtime.budget import Budget
from symopt._verify.checker import cross_check_derivation, establish
from symopt._write.formats import draw


def checked(derivation):
    """Its values, once the saved certificate has been seen to prove each of them."""
    saved = json.loads(json.dumps(encode(derivation.certificate)))
    certificate = decode(saved, Certificate, "the certificate")
    assert establish(certificate, Budget()).values == derivation.values
    opinion = cross_check_derivation(certificate)
    assert opinion is None or opinion.agrees is not False
    return derivation.values


def written(derivation, detail=Detail.NORMAL):
    """The write-up as plain text, on one line."""
    document = Document(tuple(explain_all(derivation.steps, detail)))
    return " ".join(draw(document, "text").split())


def derive(name, rows, **options):
    entry = next(entry for entry in OPERATIONS if entry.name == name)
    given = {k: ImmutableMatrix(v) if isinstance(v, list) else v for k, v in options.items()}
    return entry.load()(ImmutableMatrix(rows), Budget(), **given)


def run(name, rows, **options):
    derivation = derive(name, rows, **options)
    assert all(written(derivation, detail) for detail in Detail)
    return checked(derivation)


def random_matrix(seed, rows, columns, rank=None):
    draw = random.Random(seed)
    inner = min(rows, columns) if rank is None else rank
    left = ImmutableMatrix(rows, inner, lambda i, j: draw.randint(-2, 2))
    return left * ImmutableMatrix(inner, columns, lambda i, j: draw.randint(-2, 2))
