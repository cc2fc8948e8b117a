"""Problems from one line of text, and answers that have been through JSON and the checker."""

import json

from symopt._algebra.programs.program import Program
from symopt._model.blocks import Document
from symopt._model.certificates import Certificate
from symopt._model.codec import decode, encode
from symopt._model.outcomes import Claim
from symopt._model.steps import Detail, explain_all
from symopt._nonlinear.methods import branch_and_bound
from symopt._read.problems import parse
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from symopt._write.formats import draw


def problem(text):
    """Lines are separated by semicolons, and the constraints follow the objective."""
    lines = [line.strip() for line in text.split(";")]
    head = 1 + next(k for k, line in enumerate(lines) if line.startswith(("min", "max")))
    return parse("\n".join([*lines[:head], *["subject to"] * (len(lines) > head), *lines[head:]]))


def program(text):
    return Program.of(problem(text))


def claim_of(stated, solution):
    return Claim(stated, solution.status, solution.objective, solution.point, solution.bound)


def saved(certificate):
    return decode(json.loads(json.dumps(encode(certificate))), Certificate, "the certificate")


def solved(text, method=branch_and_bound, **options):
    stated = problem(text)
    solution = method(stated, Budget(), **options)
    check_claim(claim_of(stated, solution), saved(solution.certificate), Budget())
    return solution


def words(steps, detail=Detail.NORMAL):
    """The write-up as text on one line."""
    return " ".join(draw(Document(tuple(explain_all(steps, detail))), "text").split())
