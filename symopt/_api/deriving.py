"""Everything but solving: derivations, convexity, and operations on matrices."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from sympy import Basic

from symopt._api import catalog
from symopt._api.answers import DerivedAnswer
from symopt._api.arguments import checked_time_limit, converted, converted_options, options_for
from symopt._api.results import Derived
from symopt._api.saving import value_json
from symopt._api.verifying import check_values
from symopt._model.adoption import assumed_signs
from symopt._model.catalog import Entry, Kind
from symopt._model.errors import RejectedError
from symopt._model.outcomes import Derivation
from symopt._runtime.budget import Budget
from symopt._runtime.worker import run_limited
from symopt._verify.checker import cross_check_derivation

_CHECKING_GRACE = 1.2


def derive(what: str, subject: Any, *, time_limit: float | None = None, **options: Any) -> Derived:
    """Work out one thing about a problem or a function, such as "dual", "kkt" or "hessian".

    `symopt derive --help` lists them. The subject and the options are text or sympy objects.
    """
    entry = catalog.look_up(what, catalog.DERIVATIONS, "derivation")
    return run_entry(entry, subject, options, time_limit)


def matrix(what: str, matrix: Any, *, time_limit: float | None = None, **options: Any) -> Derived:
    """Work out one thing about a matrix, such as "eigen", "inverse" or "definiteness".

    `symopt matrix --help` lists them. The matrix is text, nested lists, or a sympy or numpy one.
    """
    entry = catalog.look_up(what, catalog.MATRIX_OPERATIONS, "matrix operation")
    return run_entry(entry, matrix, options, time_limit)


def convexity(
    function: Any, on: Any = (), *, time_limit: float | None = None, **options: Any
) -> Derived:
    """Decide whether a function is convex on the set that the constraints `on` describe.

    The verdict is "convex", "concave", "affine", "neither" or "unknown".
    """
    assumed = assumed_signs(function.free_symbols) if isinstance(function, Basic) else ()
    domain = (*converted(on, Kind.CONSTRAINTS), *assumed)
    return run_entry(catalog.CONVEXITY, function, {"on": domain or None, **options}, time_limit)


def run_entry(
    entry: Entry, subject: Any, given: Mapping[str, Any], time_limit: float | None
) -> Derived:
    options = converted_options(given, {option.name: option for option in entry.options})
    domain = options.get("on", ()) if entry.subject is Kind.FUNCTION else ()
    subject = converted(subject, entry.subject, on=domain)
    job = partial(_work, entry, subject, options_for(entry, options))
    entry.load()  # here, so that the worker and this process do not each import it
    answer = run_limited(job, checked_time_limit(time_limit))
    return Derived(entry.name, answer or _undecided(entry, "The time limit passed first."))


def _work(entry: Entry, subject: Any, options: dict[str, Any], budget: Budget) -> DerivedAnswer:
    def checked(derivation: Derivation) -> DerivedAnswer:
        if derivation.certificate is None:
            return DerivedAnswer(derivation, warnings=derivation.warnings)
        time = Budget(budget.deadline + _CHECKING_GRACE)
        try:
            found = check_values(value_json(derivation.values), derivation.certificate, time)
        except RejectedError as error:
            return _undecided(entry, f"The checker rejected the answer's certificate: {error}.")
        return DerivedAnswer(derivation, found.trusted, warnings=derivation.warnings)

    listening = replace(budget, offer=lambda derivation: budget.offer(checked(derivation)))
    answer = checked(entry.load()(subject, listening, **options))
    if (certificate := answer.derivation.certificate) is None:
        return answer
    unfinished = (*answer.warnings, "The floating-point check did not finish.")
    budget.offer(replace(answer, warnings=unfinished))
    return replace(answer, cross_check=cross_check_derivation(certificate))


def _undecided(entry: Entry, reason: str) -> DerivedAnswer:
    title = entry.name.replace("-", " ").capitalize()
    derivation = Derivation(title, (), {"verdict": "unknown"})
    return DerivedAnswer(derivation, warnings=(f"The answer is unknown. {reason}",))
