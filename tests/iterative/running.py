"""Runs an iterative method on a problem's text, and has its certificate checked."""

from symopt._api.arguments import converted_options
from symopt._iterative.catalog import METHODS
from symopt._model.outcomes import Claim
from symopt._read.problems import parse
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim


def iterate(method, text, **options):
    entry, problem = next(entry for entry in METHODS if entry.name == method), parse(text)
    known = {option.name: option for option in entry.options}
    solution = entry.load()(problem, Budget(), **converted_options(options, known))
    claim = Claim(problem, solution.status, solution.objective, solution.point, solution.bound)
    check_claim(claim, solution.certificate, Budget())
    return solution


def points(solution):
    return [[float(x) for x in it["point"].values()] for it in solution.details["iterates"]]
