"""Fault trees drawn as SVG, with the symbols of IEC 61025. Imports no Django.

    nodes = {node.name: node for node in [Node("G1", "and", "Both fail", ("A", "B")), Node("A", "basic"), ...]}
    draw_tree(nodes, "G1", "Title")  # one drawing
    draw_pages(nodes, "G1", "Title", across=6, down=4)  # sheets joined by transfer symbols

`fta.trees.editor.scene.drawn_nodes` makes the nodes of a stored tree, with its figures.
"""

from fta.trees.drawing.layout import Node, Place, Shown, lay_out, repeats
from fta.trees.drawing.paging import Page, draw_pages, split_pages
from fta.trees.drawing.picture import draw_places, draw_tree

__all__ = [
    "Node",
    "Page",
    "Place",
    "Shown",
    "draw_pages",
    "draw_places",
    "draw_tree",
    "lay_out",
    "repeats",
    "split_pages",
]
