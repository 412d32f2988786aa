"""A tree as text: JSON, an SVG icicle, or a Graphviz graph."""

from collections.abc import Iterator
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, tostring

from satbound.contract.tree import Tree, TreeNode

TreeFormat = Literal["json", "svg", "dot"]

_OUTCOMES = {"UNSAT": "refuted", "SAT": "satisfiable", "UNKNOWN": "unfinished"}
_COLOURS = {"UNSAT": "#b9cff0", "SAT": "#a9dfbb", "UNKNOWN": "#f6d98b"}
_LEAF_COLOURS = _COLOURS | {"UNSAT": "#7fa3dc", "SAT": "#4fbd78"}
_FOLDED_COLOUR = "#e0e4ea"
# A level in which one node has this part of the tree shows nothing new, and may be folded.
_NEARLY_ALL = 0.9
# Folding fewer levels would save no room.
_LEAST_FOLDED = 3
# Sizes are in pixels.
_WIDTH = 1200
_MARGIN = 12
# The height of the caption and the legend, above the first level.
_TOP = 60
# The height of a level.
_ROW = 22
# The width of a letter, which decides whether a label fits.
_LETTER = 7


def draw(tree: Tree, format: TreeFormat) -> str:
    if format == "json":
        return tree.model_dump_json() + "\n"
    return (_svg(tree) if format == "svg" else _dot(tree)) + "\n"


def _caption(tree: Tree) -> str:
    total = tree.nodes[0].subtree_size
    shown = f", of which the top {len(tree.nodes):,} are shown" if len(tree.nodes) < total else ""
    return f"The search tree of {tree.algorithm}: {total:,} node{'s' * (total != 1)}{shown}"


def _colour(node: TreeNode) -> str:
    return (_COLOURS if node.step else _LEAF_COLOURS)[node.outcome]


def _facts(tree: Tree, node: TreeNode) -> list[str]:
    if node.step is None:
        return [_OUTCOMES[node.outcome]]
    name = "its measure" if "/" in node.step else tree.measure
    measure = [] if node.measure is None else [f"{name} = {node.measure:,.7g}"]
    return [node.step, *measure, f"{node.subtree_size:,} nodes, {_OUTCOMES[node.outcome]}"]


def _dot(tree: Tree) -> str:
    return "\n".join(["digraph search {", *(f"  {line};" for line in _dot_lines(tree)), "}"])


def _dot_lines(tree: Tree) -> Iterator[str]:
    def quoted(*lines: str) -> str:
        escaped = (line.replace("\\", "\\\\").replace('"', '\\"') for line in lines)
        return '"' + "\\n".join(escaped) + '"'

    yield f'graph [label={quoted(_caption(tree))}, labelloc=t, ordering=out, fontname="sans-serif"]'
    yield 'node [shape=box, style=filled, fontname="sans-serif", fontsize=10]'
    yield 'edge [fontname="sans-serif", fontsize=10]'
    for node in tree.nodes:
        folded = [f"{node.folded:,} folded away"] if node.folded else []
        look = f'fillcolor="{_colour(node)}"' + (", shape=folder" if folded else "")
        yield f"n{node.id} [label={quoted(*_facts(tree, node), *folded)}, {look}]"
        if node.parent is not None:
            yield f"n{node.parent} -> n{node.id} [label={quoted(' ' + node.label)}]"


def _svg(tree: Tree) -> str:
    path = _unbranched_depths(tree)

    def row_of(depth: int) -> int:
        return depth - (len(path) - 1) * (bool(path) and depth >= path.stop)

    rows = 1 + max(row_of(node.depth + (node.folded > 0)) for node in tree.nodes)
    width, height = _WIDTH + 2 * _MARGIN, _TOP + rows * _ROW + _MARGIN
    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    svg.attrib |= {"font-family": "sans-serif", "font-size": "12"}
    _add(svg, "title", _caption(tree))
    _add(svg, "rect", width=width, height=height, fill="white")
    _add(svg, "text", _caption(tree), x=_MARGIN, y=24, font_size=15)
    _add_legend(svg)
    scale = _WIDTH / tree.nodes[0].subtree_size
    # Per node, where its next child starts, counted in nodes. Half a node centres the children.
    free: dict[int | None, float] = {None: 0}
    for node in tree.nodes:
        start = free[node.parent]
        free[node.parent], free[node.id] = start + node.subtree_size, start + 0.5
        words = [node.label, *_facts(tree, node)]
        if node.depth in path:
            continue
        row = row_of(node.depth)
        _add_box(svg, start * scale, node.subtree_size * scale, row, _colour(node), words)
        if node.folded:
            left, words = free[node.id], [f"+{node.folded:,}", "folded away"]
            _add_box(svg, left * scale, node.folded * scale, row + 1, _FOLDED_COLOUR, words)
    if path:
        words = [f"{len(path)} more levels of the path on which the search stopped"]
        _add_box(svg, 0, _WIDTH, path.start, _FOLDED_COLOUR, words)
    return tostring(svg, encoding="unicode")


def _unbranched_depths(tree: Tree) -> range:
    """Where a stopped tree has hardly anything beside one path, whose bars would repeat."""
    least = _NEARLY_ALL * tree.nodes[0].subtree_size
    unfinished = (node for node in tree.nodes if node.outcome == "UNKNOWN")
    on_path = [node.depth for node in unfinished if node.subtree_size + node.depth >= least]
    depths = range(2, max(on_path, default=0))
    return depths if len(depths) >= _LEAST_FOLDED else range(0)


def _add_legend(svg: Element) -> None:
    kinds = {name: _COLOURS[outcome] for outcome, name in _OUTCOMES.items()}
    for place, (name, colour) in enumerate((kinds | {"folded away": _FOLDED_COLOUR}).items()):
        _add(svg, "rect", x=_MARGIN + 110 * place, y=37, width=11, height=11, fill=colour)
        _add(svg, "text", name, x=_MARGIN + 110 * place + 16, y=47)
    hint = "A node is as wide as its subtree. Leaves are darker."
    _add(svg, "text", hint, x=_MARGIN + _WIDTH, y=47, text_anchor="end")


def _add_box(
    svg: Element, left: float, width: float, depth: int, colour: str, words: list[str]
) -> None:
    """All the words go in the tooltip, and the first one or two in the box if they fit."""
    x, y, gap = _MARGIN + left, _TOP + depth * _ROW, min(1, width / 4)
    box = _add(svg, "rect", x=x, y=y, width=width - gap, height=_ROW - 1, fill=colour)
    _add(box, "title", "\n".join(words))
    for label in (": ".join(words[:2]), words[0]):
        if _LETTER * (len(label) + 1) <= width:
            centred = {"text_anchor": "middle", "pointer_events": "none"}
            _add(svg, "text", label, x=x + width / 2, y=y + 15, **centred)
            break


def _add(parent: Element, tag: str, text: str | None = None, **attributes: str | float) -> Element:
    element = SubElement(parent, tag)
    element.text = text
    for name, value in attributes.items():
        element.set(name.replace("_", "-"), value if isinstance(value, str) else f"{value:.6g}")
    return element
