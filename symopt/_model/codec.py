"""Records to JSON and back, led by their type annotations. Nothing that is read is evaluated.

A record may hold None, bool, int, str, Fraction, Symbol, Expr, enums, literals, tuples, mappings
from str or int, other records, and unions of these. Exact numbers and expressions become strings.
"""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from fractions import Fraction
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from sympy import Expr, Symbol

from symopt._model.certificates import Certificate, certificate_type
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.numbers import read_rational
from symopt._model.spelling import spell, unspell

T = TypeVar("T")


def encode(value: Any, hint: Any = None) -> Any:
    """The value as JSON data. Fields that have their default value are left out."""
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, str | int):
        return value
    if hint is Symbol:
        return value.name
    if isinstance(value, Fraction | Expr):
        return spell(value)
    if isinstance(value, Mapping):
        return {str(key): encode(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        item_hint = Symbol if hint == tuple[Symbol, ...] else None
        return [encode(item, item_hint) for item in value]
    data = {"kind": value.kind} if isinstance(value, Certificate) else {}
    for name, (field_hint, default) in _fields(value.__class__).items():
        item = getattr(value, name)
        if type(item) is not type(default) or item != default:
            data[name] = encode(item, field_hint)
    return data


def decode(data: Any, record: type[T], where: str) -> T:
    """The record that `encode` saved. `where` names the data in the error if it does not fit."""
    try:
        decoded: T = _decode(data, record, where)
    except RecursionError:
        raise InputError(f"{where} is nested too deeply") from None
    return decoded


@cache
def _fields(record: Any) -> dict[str, tuple[Any, Any]]:
    hints = get_type_hints(record)
    return {field.name: (hints[field.name], field.default) for field in fields(record)}


def _decode(data: Any, hint: Any, where: str) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return _decode_union(data, arguments, where)
    if origin is Literal and data in arguments:
        return data
    if origin is tuple and isinstance(data, list):
        hints = [arguments[0]] * len(data) if arguments[-1] is ... else arguments
        if len(hints) == len(data):
            return tuple(_decode(*pair, where) for pair in zip(data, hints, strict=True))
    if origin in (Mapping, dict) and isinstance(data, dict):
        key, item = arguments
        return {_decode_key(k, key, where): _decode(v, item, where) for k, v in data.items()}
    if origin is None and isinstance(data, dict) and (is_dataclass(hint) or _is_tagged(hint)):
        return _decode_record(data, hint, where)
    if hint in (NoneType, bool, int, str) and type(data) is hint:
        return data
    if origin is None and isinstance(data, str) and (value := _decode_text(data, hint)) is not None:
        return value
    raise InputError(f"{where} cannot hold {str(data)[:60]!r}")


def _decode_text(text: str, hint: Any) -> Any:
    if hint is Fraction:
        return read_rational(text)
    if hint is Symbol:
        return symbol(text)
    if hint is Expr:
        return unspell(text)
    return next((m for m in hint if m.value == text), None) if issubclass(hint, Enum) else None


def _decode_key(key: str, hint: Any, where: str) -> Any:
    if hint is int and key.isascii() and key.isdigit() and len(key) < 19:
        return int(key)
    return _decode(key, hint, where)


def _decode_union(data: Any, hints: tuple[Any, ...], where: str) -> Any:
    errors = []
    for hint in hints:
        try:
            return _decode(data, hint, where)
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: len(error.message))  # the one that got furthest


def _is_tagged(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, Certificate)


def _decode_record(data: dict[str, Any], record: Any, where: str) -> Any:
    if _is_tagged(record):
        expected, record = record, certificate_type(str(data.get("kind")))
        if not (issubclass(record, expected) and is_dataclass(record)):
            raise InputError(f"{where} cannot hold a certificate of kind {data['kind']!r}")
    values = {}
    for name, (hint, default) in _fields(record).items():
        if name in data:
            values[name] = _decode(data[name], hint, f"{where}.{name}")
        elif default is MISSING:
            raise InputError(f"{where} lacks the field {name!r}")
    return record(**values)
