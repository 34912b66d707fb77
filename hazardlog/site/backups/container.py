"""The backup file: a zip whose manifest lists every other member with its SHA-256."""

from __future__ import annotations

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hazardlog.core.messages import InputError

FORMAT, VERSION = "hazardlog-backup", 1
MANIFEST, SECRET_KEY, EVIDENCE = "manifest.json", "secret-key", "evidence/"
#: Sessions would sign in whoever holds the file. Failed attempts are forgotten within minutes anyway.
NOT_KEPT = ("django_session", "axes_")

_SHAPE = {"software_version": str, "written_at": str, "migrations": list, "tables": dict, "files": dict}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


def table_file(table: str) -> str:
    return f"tables/{table}.jsonl"


def add(file: zipfile.ZipFile, name: str, chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    with file.open(name, "w", force_zip64=True) as member:
        for chunk in chunks:
            digest.update(chunk)
            member.write(chunk)
    return digest.hexdigest()


class Backup:
    """A file whose members are all as its manifest says."""

    def __init__(self, file: zipfile.ZipFile) -> None:
        self.file = file
        self.manifest = self._manifest()
        self.migrations = {(app, name) for app, _, name in (str(m).partition(".") for m in self.manifest["migrations"])}
        self.evidence = [name for name in self.manifest["files"] if name.startswith(EVIDENCE)]
        for name in {*self.manifest["files"], *map(table_file, self.manifest["tables"])}:
            self._check(name)

    def _manifest(self) -> dict[str, Any]:
        found = json.loads(self.file.read(MANIFEST)) if MANIFEST in self.file.NameToInfo else None
        if not isinstance(found, dict) or found.get("format") != FORMAT:
            raise InputError("this is not a Hazardlog backup. A project's archive is read by `hazardlog archive load`.")
        if found.get("version") != VERSION:
            raise InputError("this backup was written by a later release of Hazardlog.")
        if wrong := [key for key, kind in _SHAPE.items() if not isinstance(found.get(key), kind)]:
            raise InputError(f"the backup is damaged: {MANIFEST} lacks {wrong[0]!r}.")
        return found

    def _check(self, name: str) -> None:
        digest = hashlib.sha256()
        try:
            for chunk in self.chunks(name):
                digest.update(chunk)
        except KeyError:
            raise InputError(f"the backup is damaged: {name} is missing.") from None
        except _DAMAGE as error:
            raise InputError(f"the backup is damaged: {name} cannot be read ({error}).") from error
        if digest.hexdigest() != self.manifest["files"].get(name):
            raise InputError(f"the backup is damaged: {name} is not as it was written.")

    def lines(self, table: str) -> Iterator[bytes]:
        with self.file.open(table_file(table)) as member:
            yield from member

    def chunks(self, name: str) -> Iterator[bytes]:
        with self.file.open(name) as member:
            yield from iter(lambda: member.read(2**20), b"")


@contextmanager
def open_backup(path: Path) -> Iterator[Backup]:
    with path.open("rb") as file:
        try:
            backup = Backup(zipfile.ZipFile(file))
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"this is not a Hazardlog backup, or it was cut short ({error}).") from error
        yield backup
