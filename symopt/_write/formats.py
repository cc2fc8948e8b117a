"""The output formats by name. Each is loaded only when it is asked for."""

from symopt._model.blocks import Document
from symopt._model.errors import InputError


def draw(document: Document, output_format: str, fragment: bool = False) -> str:
    """The document in one format. A fragment is meant to go inside a page of the user's own."""
    match output_format:
        case "text":
            from symopt._write.text import draw_text

            return draw_text(document)
        case "latex":
            from symopt._write.latex import draw_latex

            return draw_latex(document, fragment)
        case "markdown":
            from symopt._write.markdown import draw_markdown

            return draw_markdown(document)
        case "html":
            from symopt._write.html import draw_html

            return draw_html(document, fragment)
    raise InputError(
        f"{output_format!r} is not a format", hint="Choose text, latex, markdown, html or json."
    )
