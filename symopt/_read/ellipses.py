"""What the dots stand for in x_1 + ... + x_5 and in 1, 2, ..., n."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from symopt._read import limits
from symopt._read.tree import Dots, Node, Number

_HINT = "Write the terms out, or use a sum with its limits."


def filled(nodes: Sequence[Node], whole: Callable[[Node], int]) -> list[Node]:
    """The nodes with each ellipsis written out. `whole` gives the value of a first or last index.

    The neighbours of the dots must be alike but for one index, and all before must fit the pattern.
    """
    done: list[Node] = []
    for position, node in enumerate(nodes):
        if not isinstance(node, Dots):
            done.append(node)
            continue
        if not done or position + 1 == len(nodes):
            raise node.text.error("these dots need a first and a last term", _HINT)
        first, last = done[-1], nodes[position + 1]
        start, stop = _ends(first, last, whole, node)
        step = 10 if start > 10 and start % 10 == stop % 10 and first.children() else 1
        if len(done) > 1 and (earlier := _earlier(done[-2], first, last, whole)) is not None:
            step = start - earlier
        if step <= 0 or stop < start - 1 or (stop - start) % step:
            raise node.text.error("the pattern of these dots is not clear", _HINT)
        if (
            step == 1
            and first.children()
            and 10 < start < 100
            and start % 10 == 1
            and stop // 10 > start // 10
            and stop < 100
        ):
            raise node.text.error("these subscripts may be one index or two", _HINT)
        if (stop - start) // step > limits.INDEX_VALUES:
            raise node.text.error(f"this range has more than {limits.INDEX_VALUES:,} values")
        done += [_instance(first, last, k) for k in range(start + step, stop, step)]
        if stop <= start:  # 1, 2, ..., n with n = 2 or n = 1
            del done[len(done) - 1 - (start - stop) :]
    return done


def _ends(first: Node, last: Node, whole: Callable[[Node], int], dots: Node) -> tuple[int, int]:
    ends = {(whole(a), whole(b)) for a, b in _differences(first, last)}
    if len(ends) != 1:
        raise dots.text.error("the pattern of these dots is not clear", _HINT)
    return ends.pop()


def _earlier(node: Node, first: Node, last: Node, whole: Callable[[Node], int]) -> int | None:
    """The index of a term before the first, if it is of the same pattern."""
    pairs = list(_differences(node, first))
    if pairs and isinstance(pairs[0][0], Number):
        index = whole(pairs[0][0])
        return index if _instance(first, last, index) == node else None
    return None


def _differences(first: Any, last: Any) -> Iterator[tuple[Node, Node]]:
    if first == last:
        return
    if isinstance(first, tuple):
        for pair in zip(first, last, strict=True):
            yield from _differences(*pair)
    elif _same_shape(first, last):
        yield from _differences(tuple(first.children()), tuple(last.children()))
    else:
        yield first, last


def _same_shape(first: Node, last: Node) -> bool:
    def shape(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(shape, part))
        return isinstance(part, Node) or part

    alike = type(first) is type(last) and bool(first.children())
    return alike and shape((*first.parts().values(),)) == shape((*last.parts().values(),))


def _instance(first: Any, last: Any, index: int) -> Any:
    """The term for an index, on the pattern of the first and the last."""
    if first == last:
        return first
    if isinstance(first, tuple):
        return tuple(_instance(a, b, index) for a, b in zip(first, last, strict=True))
    if not _same_shape(first, last):
        return Number(first.text, Fraction(index))
    parts = first.parts().items()
    return replace(first, **{n: _instance(part, getattr(last, n), index) for n, part in parts})
