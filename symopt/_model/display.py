"""How objects show themselves in a terminal or a notebook."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symopt._model.blocks import Document


class Displayed:
    """Gives `str` and typeset notebook output to anything that can describe itself in blocks."""

    def _document(self) -> "Document":
        raise NotImplementedError

    def _drawn(self, output_format: str) -> str:
        from symopt._write.formats import draw

        return draw(self._document(), output_format, fragment=True)

    def __str__(self) -> str:
        return self._drawn("text").rstrip()

    def _repr_html_(self) -> str:
        return self._drawn("html")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
