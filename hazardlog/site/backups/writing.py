"""Write a backup while the site is in use."""

from __future__ import annotations

import json
import os
import re
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from django.conf import settings
from django.utils import timezone

import hazardlog
from hazardlog.core.verification import one_view
from hazardlog.hazards.services.evidence import evidence_folder
from hazardlog.site.backups import container, rows
from hazardlog.site.schema import Schema


def holds_work(tables: Mapping[str, rows.Table]) -> bool:
    return any(name in tables and tables[name]._base_manager.exists() for name in ("core_user", "core_project"))


def _content(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(2**20), b"")


def _write(target: IO[bytes], with_key: bool) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as file:
        with one_view():
            schema = Schema()
            tables = {name: table for name, table in schema.tables().items() if not name.startswith(container.NOT_KEPT)}
            columns = {name: rows.columns(table) for name, table in tables.items()}
            files = {}
            for name, table in tables.items():
                member = container.table_file(name)
                files[member] = container.add(file, member, rows.lines(table, columns[name]))
        # A file is stored before any record names it and is never removed, so all that the rows name are here by now.
        stored = sorted(path for path in evidence_folder().glob("*") if re.fullmatch("[0-9a-f]{64}", path.name))
        others = {container.EVIDENCE + path.name: path for path in stored}
        if with_key and (key := settings.DATA_FOLDER / container.SECRET_KEY).exists():
            others[container.SECRET_KEY] = key
        files |= {name: container.add(file, name, _content(path)) for name, path in others.items()}
        manifest = {
            "format": container.FORMAT,
            "version": container.VERSION,
            "software_version": hazardlog.__version__,
            "written_at": timezone.now().isoformat(timespec="seconds"),
            "migrations": sorted(".".join(migration) for migration in schema.applied),
            "tables": columns,
            "files": files,
        }
        file.writestr(container.MANIFEST, json.dumps(manifest, indent=1))


def write_backup(path: Path, with_key: bool = True) -> None:
    """An earlier file of this name stays until the new one is on disk and has been read back."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix="hazardlog-draft-") as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            _write(file, with_key)
            file.flush()
            os.fsync(file.fileno())
        with container.open_backup(draft):
            pass
        draft.replace(path)


def write_automatic_backup(schema: Schema, occasion: str) -> Path | None:
    """Into the data folder, unless there is nothing to lose."""
    if not holds_work(schema.tables()):
        return None
    path: Path = settings.DATA_FOLDER / "backups" / f"{timezone.now():%Y%m%d-%H%M%S-%f}-{occasion}.zip"
    path.parent.mkdir(exist_ok=True)
    write_backup(path)
    return path
