"""Whatever is given to the typesetter is on the paper, within the margins, as it was typed."""

import re
import unicodedata
from itertools import pairwise, product

import pytest
from django.utils.html import format_html

from hazardlog.core.batches import batches
from hazardlog.core.messages import InputError
from hazardlog.core.svg import drawing, element
from reports.pdf.printing import (
    Document,
    Figure,
    Heading,
    Notice,
    Paragraph,
    Run,
    Table,
    facts,
    setting,
    typesetting,
    volumes,
)
from reports.pdf.printing.drawings import Drawing
from reports.pdf.printing.runs import runs

SYMBOLS = "λ β π × ≥ ≤ ⁻ ⁶ → − … Σ ∫ ° ± µ Ω ′ · “ ” ₁ ²"


def document(*blocks, title="Line 4", landscape=False, volume=None):
    made = Document("Report", title, title, "foot", "report", cover=True, volume=volume)
    made.add_chapter("Chapter", blocks, landscape)
    return made


def boxes(*texts, step=(0, 20)):
    placed = [element("text", text, x=10 + n * step[0], y=20 + n * step[1]) for n, text in enumerate(texts)]
    return drawing(300 + len(texts) * step[0], 40 + len(texts) * step[1], "Drawing", *placed)


def test_markup_is_printed_as_typed(keep):
    texts = ['#panic("x")', "*a* _b_ `c` $d$ @e <f> = g", "a -> b -- c ... 2x3 != 'q'", "<b>&amp;</b> \\n ]} /* //"]
    blocks = [[Heading(t, 2), Paragraph(t), Notice(t), Table([t], [[t]]), Figure(boxes("-"), t)] for t in texts]
    paper = keep(document(*(block for some in blocks for block in some)).pdf())
    for text in texts:
        assert "".join(paper.pages[2:]).count(text.replace(" ", "")) == 6


def test_korean_and_the_symbols_print_in_text_and_drawings(keep):
    made = document(
        Paragraph(unicodedata.normalize("NFD", "진로가 일찍 해정됨 똠쀍")),
        Paragraph([SYMBOLS, Run("굵게 " + SYMBOLS, "bold")]),
        Figure(boxes("연동장치 고장", "λ ≥ 10⁻⁶")),
    )
    paper = keep(made.pdf())
    assert made.unprintable == []
    assert paper.lacks("진로가 일찍 해정됨 똠쀍", "연동장치 고장", "굵게", "λ ≥ 10⁻⁶", "λ β π × ≥ ≤") == []
    fonts = {font["/BaseFont"] for page in paper.reader.pages for font in page["/Resources"]["/Font"].values()}
    assert {name.split("+")[1].split("-")[0] for name in fonts} == {"Pretendard"}


def test_a_character_that_the_font_lacks_is_named_wherever_it_stands(keep):
    made = document(Heading("H01", 2), Paragraph("安전 🚆\ufe0f \x07\u202e\ue000"), Figure(boxes("a漢b")), title="鐵도")
    paper = keep(made.pdf())
    assert [(letter, place) for letter, _code, place in made.unprintable] == [
        ("鐵", "Report"),
        *((letter, "Chapter: H01") for letter in "安🚆\x07\u202e\ue000漢"),
    ]
    assert (
        paper.lacks("[U+5B89]전 [U+1F686] [U+0007][U+202E][U+E000]", "a[?]b", "[U+9435]도", "U+6F22 Chapter: H01") == []
    )
    assert paper.pages_with("The font lacks some characters")[0] == 0


def test_every_character_is_either_printed_or_reported():
    """Typst refuses to write PDF/A with a missing glyph, so it is the judge here."""
    codes = [*range(0x3400), *range(0xA960, 0xAC10), *range(0xD7A0, 0xD810), *range(0xFB00, 0x10000)]
    setter = setting.Setter()
    kept = [letter for letter in map(chr, codes) if not setter.plain(letter).startswith("[U+")]
    assert len(kept) > 2000
    assert document(Paragraph(" ".join(kept)), Figure(boxes(*map("".join, batches(kept, 20))))).pdf()


def test_long_cells_and_long_words_break_over_lines_and_pages(keep):
    word, essay, many = "Щ" * 3000, " ".join(f"w{n}" for n in range(3000)), "\n".join(f"l{n}" for n in range(200))
    paper = keep(
        document(
            Heading(word[:500], 2),
            Table(["A", "B" * 150, "C"], [[word, essay, Run("ж" * 400, "bad")], ["after", many, "1.008e-6 /h"]]),
            facts(("ю" * 200, "я" * 6000)),
            Notice("ф" * 9000),
            Paragraph("한" * 3000),
            title="W" * 200,
        ).pdf()
    )
    assert paper.outside_the_margins() == []
    words = {word[0] for _width, _height, found in paper.words() for word in found}
    assert {*essay.split(), *many.split(), "after", "1.008e-6"} <= words
    assert [paper.text.count(letter) for letter in "жюяф한"] == [400, 200, 6000, 9000, 3000]
    assert paper.text.count("Щ") >= 3000


def test_no_row_is_lost_and_each_page_has_the_headings(keep):
    paper = keep(document(Table(["Reference", "Text"], ([f"R{n}.", "x"] for n in range(1500)))).pdf())
    assert paper.lacks(*(f"R{n}." for n in range(1500))) == []
    assert paper.pages_with("Reference Text") == list(range(2, len(paper.pages)))


def test_a_table_too_wide_for_the_page_is_printed_in_parts_that_repeat_the_reference(keep):
    cells = [f"{n}.234e-12" for n in range(10, 50)]
    table = Table(["Ref", *map(str, range(40))], [["FM01", *cells]], range(1, 41), ["", *["Rates"] * 40])
    paper = keep(document(table).pdf())
    found = [word for _width, _height, words in paper.words() for word in words if word[0] in cells]
    assert [word[0] for word in found] == cells
    assert all(one[3] < next_one[1] or one[4] < next_one[2] for one, next_one in pairwise(found))
    assert paper.text.count("FM01") == len({word[2] for word in found}) > 3
    assert paper.outside_the_margins() == []


@pytest.mark.parametrize("step", [(0, 60), (70, 0)])
def test_a_large_drawing_is_cut_into_legible_parts(keep, step):
    names = [f"N{n}." for n in range(60)]
    paper = keep(document(Figure(boxes(*names, step=step), "Bow-tie")).pdf())
    assert paper.lacks("Part 1 of", *names) == []
    assert min(w[4] - w[2] for _width, _height, words in paper.words() for w in words if w[0] in names) > 5


@pytest.mark.parametrize("size", [(900, 5000), (4000, 200), (3000, 3000), (1096, 1422)])
def test_the_parts_of_a_drawing_fit_the_page_and_hold_every_box_whole(size):
    scale, windows = Drawing(drawing(*size, "Drawing"), str).windows((493, 640))
    assert all(width * scale < 493.01 and height * scale < 640.01 for _x, _y, width, height in windows)
    for left, top in product(range(0, size[0] - 164, 37), range(0, size[1] - 78, 37)):
        assert any(x <= left <= x + w - 164 and y <= top <= y + h - 78 for x, y, w, h in windows)


def test_volumes_hold_every_row_once_and_link_only_within_themselves(keep, monkeypatch):
    monkeypatch.setattr(volumes, "VOLUME_CELLS", 400)
    rows = [[Run(f"R{n}.", anchor=f"r{n}"), Run("last", to="r399")] for n in range(400)]
    blocks = [Heading("Sheet", 2), Table(["Reference", "Link"], rows)]
    with pytest.raises(InputError, match="a volume from 1 to 3"):
        document(*blocks).pdf()
    with pytest.raises(InputError, match="no volume 4"):
        document(*blocks, volume=4).pdf()
    papers = [keep(document(*blocks, volume=number).pdf()) for number in (1, 2, 3)]
    assert re.findall(r"R(\d+)\.", "".join(paper.text for paper in papers)) == list(map(str, range(400)))
    assert papers[1].lacks("Volume 2 of 3", "Chapter (continued) Reference Link") == []
    assert [bool(paper.reader.pages[2].get("/Annots")) for paper in papers] == [False, False, True]


def test_a_drawing_of_very_many_pages_is_said_to_be_left_out(keep):
    assert "is left out" in keep(document(Figure(boxes(*"x" * 100, step=(0, 600)))).pdf())


def test_the_sites_markup_keeps_its_meaning():
    html = format_html(
        '<a href="/p/x/go/{}/">{}</a> <span class="badge tone-bad">Not met</span>',
        "0" * 8 + "-0000" * 3 + "-" + "1" * 12,
        "<i>&",
    )
    assert runs(html) == [Run("<i>&", to="00000000-0000-0000-0000-111111111111"), Run(" "), Run("Not met", "bad")]
    assert runs(0) == [Run("0")]


def test_a_document_that_is_too_large_is_refused_before_all_is_read(monkeypatch):
    monkeypatch.setattr(setting, "MOST_CELLS", 100)
    with pytest.raises(InputError, match=r"too large to print.*100 table cells.*“Chapter”"):
        document(Table(["A"], iter(lambda: ["without end"], None)))


@pytest.mark.parametrize(
    ("program", "cause"), [("import time; time.sleep(60)", "given up"), ("raise MemoryError", "could not be made")]
)
def test_a_typesetter_that_hangs_or_dies_gives_a_cause_and_frees_its_turn(monkeypatch, program, cause):
    monkeypatch.setattr(typesetting, "_PROGRAM", program)
    monkeypatch.setattr(typesetting, "MOST_SECONDS", 0.2 if "sleep" in program else 60)
    with pytest.raises(typesetting.NotPrinted, match=cause):
        document().pdf()
    assert not typesetting._turn.locked()
