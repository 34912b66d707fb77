"""An event tree as SVG: a column for each barrier, where working leads up and failing leads down."""

from __future__ import annotations

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fta.event_trees.calculation import FAILED, WORKED
from fta.event_trees.services.reading import Sequence, Sheet
from fta.event_trees.services.shaping import askable
from hazardlog.core.svg import INK, LINE, MUTED, PAPER, TONES, Svg, centred_lines, drawing, element, wrap
from hazardlog.core.units import format_scientific

COLUMN, ROW, HEAD, OUTCOME, FIGURE = 150, 46, 74, 250, 120
_LINK = "#0b57a8"


def chance_text(chance: float | None) -> str:
    """Four digits, and as many more as it takes not to show a near certainty as 1."""
    if chance is None:
        return "?"
    if 0 < chance < 1e-3:
        return format_scientific(chance)
    texts = (f"{chance:.{digits}g}" for digits in range(4, 13))
    return next((text for text in texts if text != "1"), "1")


def _frequency(value: float | None) -> str:
    return _("Cannot be judged") if value is None else f"{format_scientific(value)} /h"


def _heading(left: float, width: float, ref: str, title: str) -> Svg:
    middle = left + width / 2
    parts = [
        element("title", f"{ref} {title}"),
        element("rect", x=left, width=width, height=HEAD, fill="#eef2f6", stroke=LINE),
    ]
    parts.append(centred_lines(middle, 14 if title else HEAD / 2, wrap(ref, 18, 1), font_weight=700))
    return element("g", *parts, centred_lines(middle, 46, wrap(title, 21, 3)))


def _control(x: float, y: float, sign: str, label: str, url: str) -> Svg:
    ring = element("circle", cx=x, cy=y, r=9, fill=PAPER, stroke=_LINK)
    mark = element("text", sign, x=x, y=y + 4.5, text_anchor="middle", fill=_LINK, font_size=14, font_weight=700)
    return element("a", element("title", label), ring, mark, href=url, aria_label=label)


def _end(sequence: Sequence, left: float, y: float) -> Svg:
    branch = sequence.branch
    text = str(branch.accident or (_("No accident") if branch.safe else _("No outcome yet")))
    fill, stroke = TONES["red" if branch.accident else "green" if branch.safe else "yellow"]
    return element(
        "g",
        element("title", text),
        element("rect", x=left, y=y - 18, width=OUTCOME, height=36, rx=4, fill=fill, stroke=stroke),
        element("text", sequence.name, x=left + 8, y=y + 4, font_weight=700),
        centred_lines(left + 20 + OUTCOME / 2, y, wrap(text, 30, 2)),
        element("text", _frequency(sequence.frequency), x=left + OUTCOME + FIGURE - 8, y=y + 4, text_anchor="end"),
    )


class _Picture:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.columns = {barrier.pk: COLUMN * number + 16 for number, barrier in enumerate(sheet.barriers, 1)}
        self.right = COLUMN * (len(sheet.barriers) + 1)
        self.rows = {one.branch.path: HEAD + ROW * (row + 0.7) for row, one in enumerate(sheet.sequences)}
        for path in sorted(sheet.branches.keys() - self.rows.keys(), key=len, reverse=True):
            self.rows[path] = (self.rows[path + WORKED] + self.rows[path + FAILED]) / 2

    def lines(self) -> Iterator[Svg]:
        for path, branch in self.sheet.branches.items():
            step, y = self.sheet.steps.get(path), self.rows[path]
            start = self.columns[step.barrier.pk] if step else 8
            rise = f"M{start} {self.rows[path[:-1]]:.1f}V{y:.1f}"
            end = self.columns[branch.asks_id] if branch.asks_id else self.right
            yield element("path", d=f"{rise}H{end}", fill="none", stroke=INK, stroke_width=1.5)
            if step:
                label = _("fails: {chance}") if step.failed else _("works: {chance}")
                yield element("text", label.format(chance=chance_text(step.chance)), x=start + 13, y=y - 6)
            else:
                yield element("text", _frequency(self.sheet.answer.frequency), x=start, y=y - 6, font_weight=700)

    def controls(self) -> Iterator[Svg]:
        sheet = self.sheet
        for path in sorted(sheet.branches, key=lambda path: path.replace(WORKED, "A")):
            branch, y = sheet.branches[path], self.rows[path]
            names = {"sequence": next(one.name for one in sheet.sequences if one.branch.path.startswith(path))}
            for barrier in askable(sheet.branches, sheet.barriers, path):
                label = _("Ask {barrier} on the way to {sequence}").format(barrier=barrier.ref, **names)
                yield _control(self.columns[barrier.pk], y, "+", label, f"{branch.url('ask')}?barrier={barrier.pk}")
            if branch.asks_id:
                ref = sheet.steps[path + FAILED].barrier.ref
                label = _("Stop asking {barrier} on the way to {sequence}").format(barrier=ref, **names)
                yield _control(self.columns[branch.asks_id], y, "−", label, branch.url("stop-asking"))


def draw_event_tree(sheet: Sheet, editable: bool = False, caption: str = "") -> Svg:
    """`editable` adds the links that reshape it."""
    picture, hazard = _Picture(sheet), sheet.tree.hazard
    right, height = picture.right, HEAD + ROW * (len(sheet.sequences) + 0.4)
    width = right + OUTCOME + FIGURE
    foot = wrap(caption, int(width / 6.6), 6)
    return drawing(
        width,
        height + 16 * len(foot),
        str(sheet.tree),
        element("rect", width="100%", height="100%", fill=PAPER),
        *(element("path", d=f"M{x} 0V{height:.0f}", stroke=LINE) for x in range(COLUMN, right, COLUMN)),
        _heading(0, COLUMN, hazard.ref, hazard.title),
        *(_heading(COLUMN * number, COLUMN, one.ref, one.title) for number, one in enumerate(sheet.barriers, 1)),
        _heading(right, OUTCOME, _("Ends in"), ""),
        _heading(right + OUTCOME, FIGURE, pgettext("how often", "Frequency"), ""),
        *picture.lines(),
        *(_end(one, right, picture.rows[one.branch.path]) for one in sheet.sequences),
        *(picture.controls() if editable else ()),
        *(element("text", line, x=8, y=height + 16 * row + 8, fill=MUTED) for row, line in enumerate(foot)),
        # A wide tree scrolls, since it would be unreadable if it were shrunk to fit the page.
        class_="drawing" if len(sheet.barriers) <= 5 else None,
    )
