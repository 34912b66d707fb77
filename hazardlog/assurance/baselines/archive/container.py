"""The ZIP file and the JSON in it, read without trusting either."""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from django.utils.translation import gettext as _

from hazardlog.assurance.baselines.archive.format import EVIDENCE, FORMAT, MANIFEST, MB, VERSION, Limits, Unreadable

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError, RuntimeError)
_LITTER = re.compile(r"\A__MACOSX/|(\A|/)\.DS_Store\Z")
_MANIFEST_FIELDS = {"software_version": str, "length": int, "head": str, "results_hash": str}


@contextmanager
def reading(place: str) -> Iterator[None]:
    """Whatever goes wrong inside is damage at this place."""
    try:
        yield
    except Unreadable:
        raise
    except (*_DAMAGE, KeyError, TypeError, AttributeError, OverflowError) as error:
        cause = _("{name} is missing").format(name=error) if isinstance(error, KeyError) else str(error)[:200]
        message = _("The archive is damaged at {place}: {cause}.").format(place=place, cause=cause.rstrip("."))
        raise Unreadable(message.encode(errors="replace").decode()) from error


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(_("{text} is not a finite number").format(text=text))
    return number


_DECODER = json.JSONDecoder(parse_float=_finite, parse_constant=_finite)


def parse(text: str) -> Any:
    return _DECODER.decode(text)


def _within(size: int, limit: int, message: str) -> None:
    if size > limit:
        raise Unreadable(message.format(size=math.ceil(size / MB), limit=limit // MB))


def _members(files: list[zipfile.ZipInfo]) -> dict[str, zipfile.ZipInfo]:
    """By their names in the format. One that was unpacked and packed again has a folder on top, and a Mac's litter."""
    own = [info for info in files if not _LITTER.search(info.filename)]
    folder = own[0].filename.partition("/")[0] + "/" if own else ""
    folder *= all(info.filename.startswith(folder) for info in own)
    return {info.filename.removeprefix(folder): info for info in own}


class Container:
    """Sizes are judged as the ZIP directory declares them, before unpacking: `zipfile` never gives more than that."""

    def __init__(self, file: IO[bytes], limits: Limits) -> None:
        _within(file.seek(0, os.SEEK_END), limits.packed, _("The file has {size} MB; the limit is {limit} MB."))
        try:
            self.zip = zipfile.ZipFile(file)
        except _DAMAGE as error:
            raise Unreadable(_("This is not a Hazardlog archive: it is not a ZIP file, or it is cut short.")) from error
        files = [info for info in self.zip.infolist() if not info.filename.endswith("/")]
        self._members = _members(files)
        self.names = set(self._members)
        if MANIFEST not in self.names:
            raise Unreadable(_("This is not a Hazardlog archive: it has no manifest.json."))
        if len(files) > limits.files:
            raise Unreadable(_("The archive holds more than the limit of {limit} files.").format(limit=limits.files))
        unpacked = sum(info.file_size for info in files)
        _within(unpacked, limits.unpacked, _("The archive unpacks to {size} MB; the limit is {limit} MB."))
        text = sum(info.file_size for name, info in self._members.items() if not name.startswith(EVIDENCE))
        _within(text, limits.text, _("Its records and results unpack to {size} MB; the limit is {limit} MB."))
        if len({info.filename for info in files}) < len(files):
            raise Unreadable(_("The archive holds two files of one name."))
        if any(info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for info in files):
            raise Unreadable(_("The archive is packed by a method other than Deflate."))

    def chunks(self, name: str) -> Iterator[bytes]:
        if name not in self.names:
            raise Unreadable(_("The archive is damaged: {name} is missing.").format(name=name))
        with reading(name), self.zip.open(self._members[name]) as file:
            while chunk := file.read(MB):
                yield chunk

    def content(self, name: str) -> bytes:
        return b"".join(self.chunks(name))

    def has_hash(self, name: str, sha256: str) -> bool:
        digest = hashlib.sha256()
        for chunk in self.chunks(name) if name in self.names else ():
            digest.update(chunk)
        return name in self.names and digest.hexdigest() == sha256

    def json(self, name: str) -> Any:
        with reading(name):
            return parse(self.content(name).decode())

    def lines(self, name: str) -> Iterator[tuple[str, Any]]:
        """Each line's place and value."""
        for number, line in enumerate(self.content(name).splitlines(), 1):
            place = f"{name}:{number}"
            with reading(place):
                value = parse(line.decode())
            yield place, value

    def manifest(self) -> dict[str, Any]:
        manifest = self.json(MANIFEST)
        if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
            raise Unreadable(_("This is not a Hazardlog archive: its manifest.json is of something else."))
        with reading(MANIFEST):
            if manifest["version"] != VERSION:
                message = _("The archive has format version {found}; this release reads version {known}.")
                raise Unreadable(message.format(found=ascii(manifest["version"])[:20], known=VERSION))
            for name, kind in _MANIFEST_FIELDS.items():
                if type(manifest[name]) is not kind:
                    raise TypeError(_("{name} is of the wrong type").format(name=name))
        return manifest
