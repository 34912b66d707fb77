"""Headings, paragraphs, tables and drawings, set on A4 pages by Typst. It knows nothing of hazards."""

from reports.pdf.printing.blocks import Block, Figure, Heading, Notice, Paragraph, Table, facts, section
from reports.pdf.printing.document import Document
from reports.pdf.printing.markup import fragment
from reports.pdf.printing.runs import Run, bold, joined, lines, muted, place_of

__all__ = [
    "Block",
    "Document",
    "Figure",
    "Heading",
    "Notice",
    "Paragraph",
    "Run",
    "Table",
    "bold",
    "facts",
    "fragment",
    "joined",
    "lines",
    "muted",
    "place_of",
    "section",
]
