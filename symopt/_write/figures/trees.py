"""Lays out a tree from the top down, with its subtrees as close together as their rows allow."""

from collections.abc import Iterator
from dataclasses import dataclass

from symopt._model.blocks import Tree
from symopt._write.breaking import Measure
from symopt._write.figures.scene import Label, Mark, Path, Rectangle, Scene, Stroke, between
from symopt._write.layout import COMMA, NOTHING, SPACE, Box, separated, sequence, words
from symopt._write.typeset import Typesetter

_LINE, _PADDING, _APART, _EDGE = 1.5, 0.5, 1.0, 3.0
_WIDEST, _TALLEST = 62.0, 64.0  # beyond these, a tree is better read as an outline
_MOST_NODES = 60
_BORDERS: dict[str, Stroke] = {"plain": "axis", "best": "bold", "pruned": "dashed"}


@dataclass(frozen=True)
class _Placed:
    tree: Tree
    lines: list[Box]
    edge: Box
    width: float
    children: "list[tuple[float, _Placed]]"  # each with its offset from this node
    outline: list[tuple[float, float]]  # the left and right extent of each row, from this node


def outline(tree: Tree, typeset: Typesetter) -> Iterator[tuple[int, Box]]:
    """Each node on one line, with its depth."""
    pending = [(0, tree)]
    while pending:
        depth, node = pending.pop()
        edge = typeset(node.edge)
        lead = sequence(edge, words(": ")) if edge else NOTHING
        best = sequence(SPACE, words("(best)")) if node.emphasis == "best" else NOTHING
        yield depth, sequence(lead, separated(map(typeset, node.lines), COMMA, SPACE), best)
        pending += [(depth + 1, child) for child in reversed(node.children)]


def tree_scene(tree: Tree, typeset: Typesetter, measure: Measure) -> Scene | None:
    """None if the tree is too large to draw."""
    if sum(1 for _ in outline(tree, typeset)) > _MOST_NODES:
        return None
    root = _placed(tree, typeset, measure)
    height = _most_lines(root) * _LINE + _PADDING
    left, right = min(a for a, _ in root.outline), max(b for _, b in root.outline)
    bottom = _EDGE - len(root.outline) * (height + _EDGE)
    frame = Rectangle(left - 0.2, bottom - 0.2, right + 0.2, 0.2)
    if frame.width > _WIDEST or frame.height > _TALLEST:
        return None
    return Scene(frame, tuple(_marks(root, 0, 0, height, measure)))


def _most_lines(node: _Placed) -> int:
    return max([len(node.lines), *(_most_lines(child) for _, child in node.children)])


def _placed(tree: Tree, typeset: Typesetter, measure: Measure) -> _Placed:
    lines, edge = [typeset(line) for line in tree.lines], typeset(tree.edge)
    width = max(map(measure, lines), default=0) + 2 * _PADDING
    children: list[tuple[float, _Placed]] = []
    rows: list[tuple[float, float]] = []
    for child in (_placed(subtree, typeset, measure) for subtree in tree.children):
        facing = zip(rows, child.outline, strict=False)
        offset = max((right - left + _APART for (_, right), (left, _) in facing), default=0)
        moved = [(left + offset, right + offset) for left, right in child.outline]
        both = [(left, right) for (left, _), (_, right) in zip(rows, moved, strict=False)]
        rows = both + rows[len(both) :] + moved[len(both) :]
        children.append((offset, child))
    middle = children[-1][0] / 2 if children else 0
    reach = max(width / 2, measure(edge))  # the edge's label lies above the node, to one side
    rows = [(-reach, reach), *((left - middle, right - middle) for left, right in rows)]
    return _Placed(tree, lines, edge, width, [(x - middle, c) for x, c in children], rows)


def _marks(node: _Placed, x: float, top: float, row: float, measure: Measure) -> Iterator[Mark]:
    height = len(node.lines) * _LINE + _PADDING
    box = Rectangle.around((x, top - height / 2), node.width, height)
    best = node.tree.emphasis == "best"
    yield Path(box.corners, _BORDERS[node.tree.emphasis], "light" if best else "white")
    for i, line in enumerate(node.lines):
        yield Label((x, top - _PADDING / 2 - (i + 0.5) * _LINE), line)
    for offset, child in node.children:
        start = x + max(-node.width / 4, min(node.width / 4, offset)), box.bottom
        end = x + offset, top - row - _EDGE
        yield Path((start, end), "axis")
        if child.edge:
            height_of_label = end[1] + _EDGE / 2
            side = -1 if offset < 0 else 1
            clear = between(start, end, (start[1] - height_of_label + 0.6) / (start[1] - end[1]))
            centre = clear[0] + side * (measure(child.edge) / 2 + 0.4), height_of_label + 0.1
            yield Label(centre, child.edge)
        yield from _marks(child, *end, row, measure)
