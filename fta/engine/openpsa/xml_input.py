"""XML files as elements that know their place, for error messages."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from hazardlog.core.messages import InputError, Message

Source = str | os.PathLike[str] | tuple[str, bytes]
"""A path, or a file's name and content."""

MAX_BYTES = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"<\0\0\0", "utf-32-le"),
    (b"\0\0\0<", "utf-32-be"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)


class Element:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.file = file
        self.line = line
        self.children: list[Element] = []
        self.text = ""

    def placed(self, problem: str) -> Message:
        return Message("{file}, line {line}: {problem}", file=self.file, line=self.line, problem=problem)

    def error(self, problem: str, field: str = "") -> InputError:
        return InputError(self.placed(problem), field)

    def unsupported(self) -> InputError:
        return self.error(Message("<{tag}> is not supported here.", tag=self.tag))

    def get(self, attribute: str) -> str:
        if value := self.attributes.get(attribute, "").strip():
            return value
        raise self.error(Message("<{tag}> needs the attribute “{attribute}”.", tag=self.tag, attribute=attribute))

    def content(self) -> list[Element]:
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    def only_child(self) -> Element:
        content = self.content()
        if len(content) != 1:
            raise self.error(Message("<{tag}> must hold one element, not {count}.", tag=self.tag, count=len(content)))
        return content[0]

    def label(self) -> str:
        return next((child.text.strip() for child in self.children if child.tag == "label"), "")

    def notes(self) -> dict[str, str]:
        """What Open-PSA calls attributes."""
        lists = (child.children for child in self.children if child.tag == "attributes")
        return {note.get("name"): note.attributes.get("value", "") for notes in lists for note in notes}


class _Target:
    def __init__(self, file: str) -> None:
        self.file = file
        self.open = [Element("", {}, file, 0)]
        self.parser = DefusedXMLParser(target=self, forbid_dtd=True)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition("}")[2], attributes, self.file, self.parser.parser.CurrentLineNumber)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        if self.open[-1].tag == "label":
            self.open[-1].text += text

    def close(self) -> Element:
        return self.open[0].children[0]


def _decoded(name: str, content: bytes) -> str:
    """By the byte-order mark, else by the XML declaration, else as UTF-8. A code page is never guessed."""
    encoding = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    if not encoding:
        declared = re.match(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)", content)
        # A declaration that could be read one byte at a time is not in UTF-16, whatever it says.
        encoding = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else "utf-8"
        # Windows writes its superset of EUC-KR under these names.
        encoding = "cp949" if encoding.lower() in ("euc-kr", "ks_c_5601-1987") else encoding
    try:
        return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        problem = Message(
            "The text is not {encoding}. Save the file as UTF-8, or name its encoding in the XML declaration.",
            encoding=encoding.upper(),
        )
        raise Element("", {}, name, line).error(problem) from None
    except (LookupError, ValueError):
        raise Element("", {}, name, 1).error(Message("The encoding “{name}” is not known.", name=encoding)) from None


def _content(source: Source) -> tuple[str, bytes]:
    if isinstance(source, tuple):
        return source
    try:
        with Path(source).open("rb") as file:
            return os.fspath(source), file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            Message("{file} cannot be read: {cause}.", file=os.fspath(source), cause=error.strerror)
        ) from None


def parse(source: Source) -> Element:
    name, content = _content(source)
    if len(content) > MAX_BYTES:
        raise InputError(Message("{file} is larger than {limit} MB.", file=name, limit=MAX_BYTES >> 20))
    # The declaration has done its job. Only its line breaks stay, so that line numbers hold.
    text = re.sub(r"\A\s*<\?xml\s[^>]*\?>", lambda match: "\n" * match[0].count("\n"), _decoded(name, content))
    target = _Target(name)
    try:
        target.parser.feed(text.encode(errors="replace"))
        target.parser.close()
    except ParseError as error:
        problem = Message("This is not well-formed XML: {cause}.", cause=ErrorString(error.code))
        raise Element("", {}, name, error.position[0]).error(problem) from None
    except DefusedXmlException:
        place = Element("", {}, name, text.count("\n", 0, text.find("<!DOCTYPE")) + 1)
        raise place.error(Message("A DOCTYPE is not allowed. Remove it.")) from None
    return target.close()
