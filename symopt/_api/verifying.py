"""Rechecks a result from its certificate alone."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from symopt._api import saving
from symopt._api.arguments import checked_time_limit
from symopt._api.results import Derived, Result
from symopt._model.certificates import Certificate
from symopt._model.codec import decode
from symopt._model.errors import InputError, OutOfTimeError, Place, RejectedError
from symopt._model.outcomes import Claim, Established
from symopt._model.spelling import unspell
from symopt._read.problems import decode as decode_text
from symopt._runtime.budget import Budget
from symopt._runtime.worker import run_limited
from symopt._verify.checker import check_claim, establish

Saved = Result | Derived | Mapping[str, Any] | str | os.PathLike[str]


@dataclass(frozen=True)
class Verified:
    claim: Claim | None  # None for a derivation, whose proved values are in `found`
    found: Established


def verify(result: Saved, *, time_limit: float | None = None) -> bool:
    """Recheck a result, its JSON (as text or data), or the file that holds it.

    Returns True, or raises `RejectedError` naming the part that fails.
    """
    recheck(result, time_limit)
    return True


def recheck(result: Saved, time_limit: float | None) -> list[Verified]:
    """What was proved: one entry, or one for each problem of a sheet."""
    data = _data(result)
    verified = run_limited(partial(_recheck_all, data), checked_time_limit(time_limit))
    if verified is None:
        raise OutOfTimeError("the time limit passed before the certificate was checked")
    return verified


def check_values(
    values: Mapping[str, Any], certificate: Certificate, budget: Budget
) -> Established:
    """Compare a derivation's values, as JSON data, with those that its certificate proves."""
    found = establish(certificate, budget)
    for name, proved in saving.value_json(found.values).items():
        if name not in values or not _same(values[name], proved):
            shown = json.dumps(proved)[:200]
            raise RejectedError(f"the certificate proves that {name!r} is {shown}")
    if values.get("verdict", "unknown") != "unknown" and "verdict" not in found.values:
        raise RejectedError("the certificate does not prove the verdict")
    return found


def _same(saved: Any, proved: Any) -> bool:
    if _is_exact(saved) and _is_exact(proved) and saved["exact"] != proved["exact"]:
        from symopt._algebra.zero import is_zero

        difference = unspell(saved["exact"]) - unspell(proved["exact"])
        return bool(is_zero(difference)) and _same(saved.get("approx"), proved["approx"])
    if isinstance(saved, dict) and isinstance(proved, dict):
        return saved.keys() == proved.keys() and all(_same(saved[k], proved[k]) for k in proved)
    if isinstance(saved, list) and isinstance(proved, list):
        return len(saved) == len(proved) and all(map(_same, saved, proved))
    return saving.is_close(saved, proved) if isinstance(proved, float) else bool(saved == proved)


def _is_exact(data: Any) -> bool:
    return isinstance(data, dict) and isinstance(data.get("exact"), str)


def _data(result: Saved) -> Any:
    if isinstance(result, Result | Derived):
        return result.to_dict()
    if isinstance(result, Mapping):
        return dict(result)
    if isinstance(result, str) and result.lstrip().startswith("{"):
        return parse_json(result, "<text>")
    try:
        return parse_json(decode_text(Path(result).read_bytes()), os.fspath(result))
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(result)}: {error.strerror}") from None


def parse_json(text: str, name: str) -> Any:
    hint = "Save a result with: symopt solve FILE -o result.json"
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = Place(name, error.lineno, error.colno, text.split("\n")[error.lineno - 1])
        raise InputError(f"this is not JSON: {error.msg}", place, hint) from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not a saved result", hint=hint) from None


def _recheck_all(data: Any, budget: Budget) -> list[Verified]:
    _check_format(data)
    sheet = data.get("results") if data.get("kind") == "sheet" else [data]
    if not isinstance(sheet, list) or not sheet:
        raise InputError("this sheet has no results")
    return [_recheck(result, budget) for result in sheet]


def _check_format(data: Any) -> None:
    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise InputError("this is not a result that symopt saved: it has no format number")
    if version > saving.FORMAT:
        raise InputError(f"this result has format {version}", hint="It needs a newer symopt.")


def _recheck(data: Any, budget: Budget) -> Verified:
    _check_format(data)
    saved = data.get("certificate")
    try:
        certificate = None if saved is None else decode(saved, Certificate, "the certificate")
    except InputError as error:
        raise RejectedError(error.message) from None
    if data.get("kind", "solve") == "solve":
        claim = saving.saved_claim(data)
        return Verified(claim, check_claim(claim, certificate, budget))
    if certificate is None:
        raise RejectedError("the result has no certificate")
    return Verified(None, check_values(data, certificate, budget))
