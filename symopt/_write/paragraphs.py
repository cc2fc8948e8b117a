"""Groupings that every format shares: sentences into paragraphs, columns into parts of a table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from symopt._model.blocks import Block, Heading, Sentence, Table


@dataclass(frozen=True)
class Paragraph:
    lead: Sentence | None  # a few bold words, with their full stop
    sentences: tuple[Sentence, ...] = ()


def paragraphs(blocks: Iterable[Block]) -> Iterator[Block | Paragraph]:
    """The blocks, with sentences and small headings gathered into paragraphs."""
    paragraph = None
    for block in blocks:
        if isinstance(block, Sentence):
            paragraph = paragraph or Paragraph(None)
            paragraph = Paragraph(paragraph.lead, (*paragraph.sentences, block))
            continue
        if paragraph:
            yield paragraph
        paragraph = None
        if isinstance(block, Heading) and block.level == 2:
            paragraph = Paragraph(_with_full_stop(block.text))
        else:
            yield block
    if paragraph:
        yield paragraph


def _with_full_stop(text: str | Sentence) -> Sentence:
    parts = text.parts if isinstance(text, Sentence) else (text,)
    ended = isinstance(parts[-1], str) and parts[-1].endswith((".", "?", ":"))
    return Sentence(parts if ended else (*parts, "."))


def is_prose(table: Table, column: int) -> bool:
    """Whether a column holds words, which are set to the left."""
    cells = [cells[column] for cells in table.rows]
    return any(isinstance(c, Sentence) or (isinstance(c, str) and len(c) > 1) for c in cells)


def column_groups(table: Table, widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns of each part of a table. Every part repeats those before the first rule."""
    first = min(table.rules_before_columns, default=1)
    labels = list(range(first if sum(widths[:first]) <= room / 2 else 0))

    def filled(limit: float) -> list[list[int]]:
        groups = [[*labels]]
        for j in range(len(labels), len(widths)):
            if len(groups[-1]) > len(labels) and sum(widths[k] for k in [*groups[-1], j]) > limit:
                groups.append([*labels])
            groups[-1].append(j)
        return groups

    # The narrowest limit that takes no more parts shares the columns out evenly.
    return min((filled(room * tenths / 10) for tenths in range(5, 11)), key=len)
