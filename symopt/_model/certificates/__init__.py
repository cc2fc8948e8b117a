"""Certificates: the data from which an answer can be rechecked without repeating the method.

They come in families. The records of family F are in this package's module F, and are checked by
`symopt._verify.F`. Class and field names are the saved format: once released, they stay.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import ClassVar

from symopt._model.errors import InputError
from symopt._model.steps import snake_case

_KINDS: dict[str, type["Certificate"]] = {}


class Certificate:
    """The base of certificates and of those of their parts that come in several kinds.

    Each is a frozen dataclass of what `symopt._model.codec` can save.
    """

    family: ClassVar[str]
    kind: ClassVar[str]  # "family.class_name"

    def __init_subclass__(cls) -> None:
        cls.family = cls.__module__.removeprefix(f"{__name__}.").split(".")[0]
        cls.kind = f"{cls.family}.{snake_case(cls.__name__)}"
        _KINDS[cls.kind] = cls


def certificate_type(kind: str) -> type[Certificate]:
    """The class that a saved `kind` names."""
    family = kind.partition(".")[0]
    if family in {module.name for module in iter_modules(__path__)}:
        import_module(f"{__name__}.{family}")
    if kind not in _KINDS:
        raise InputError(f"{kind[:60]!r} is not a kind of certificate")
    return _KINDS[kind]
