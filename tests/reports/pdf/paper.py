"""Read a PDF back, with readers that share nothing with Typst."""

import html
import io
import re
import shutil
import subprocess

import pytest
from pypdf import PdfReader


def squeezed(text):
    """Where lines break is the typesetter's business."""
    return re.sub(r"[\s\u200b\u2060]+", "", text)


class Paper:
    def __init__(self, content):
        self.content = content
        self.reader = PdfReader(io.BytesIO(content))
        self.pages = [squeezed(page.extract_text()) for page in self.reader.pages]
        self.text = "".join(self.pages)

    def __contains__(self, text):
        return squeezed(text) in self.text

    def lacks(self, *texts):
        return [text for text in texts if text not in self]

    def pages_with(self, text):
        return [number for number, page in enumerate(self.pages) if squeezed(text) in page]

    def chapters(self):
        return [item.title.split(" ", 1)[1] for item in self.reader.outline if not isinstance(item, list)]

    def words(self):
        """For each page: its width, its height, and (text, left, top, right, bottom) for each word."""
        if not shutil.which("pdftotext"):
            pytest.skip("no pdftotext (poppler) on PATH")
        found = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=self.content, capture_output=True, check=True)
        box = r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>'
        pages = re.findall(r'<page width="(.*?)" height="(.*?)">(.*?)</page>', found.stdout.decode(), re.S)
        return [
            (float(w), float(h), [(html.unescape(word[4]), *map(float, word[:4])) for word in re.findall(box, body)])
            for w, h, body in pages
        ]

    def outside_the_margins(self):
        """But for pages with part of a drawing, whose other words are there, clipped away."""
        return [
            (number, word)
            for number, (width, height, words) in enumerate(self.words(), 1)
            if number - 1 not in self.pages_with("the parts overlap")
            for word in words
            if word[1] < 38 or word[3] > width - 38 or word[2] < 15 or word[4] > height - 15
        ]
