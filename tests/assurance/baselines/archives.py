"""Take archives apart and put them together again from docs/archive.md alone, as a forger would."""

import hashlib
import io
import json
import zipfile

from hazardlog.assurance.baselines.archive.writing import write_archive


def text_of(value):
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False)


def archive_of(project):
    file = io.BytesIO()
    write_archive(project, file)
    return file.getvalue()


def unpacked(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def lines(files, name="trail.jsonl"):
    return [json.loads(line) for line in files[name].splitlines()]


def joined(values):
    return "".join(text_of(value) + "\n" for value in values).encode()


def with_manifest(files, **values):
    return files | {"manifest.json": json.dumps(json.loads(files["manifest.json"]) | values).encode()}


def with_results(files, content):
    return with_manifest(files | {"results.json": content}, results_hash=hashlib.sha256(content).hexdigest())


def rechained(files, entries):
    """With every hash and the list of records made to fit these entries."""
    head, records = "0" * 64, {}
    for seq, entry in enumerate(entries, 1):
        entry |= {"seq": seq, "previous_hash": head}
        del entry["hash"]
        head = entry["hash"] = hashlib.sha256(text_of(entry).encode()).hexdigest()
        record = records.setdefault(entry["record_id"], {"id": entry["record_id"], "created_at": entry["at"]})
        record |= {"kind": entry["kind"], "version": entry["version"], "updated_at": entry["at"]}
        record["state"] = json.loads(entry["state"])
    files = files | {"trail.jsonl": joined(entries), "records.jsonl": joined(records.values())}
    return with_manifest(files, length=len(entries), head=head)


def forged(files, record, envelope=None, **values):
    """A sound chain in which the record's last entry holds these values."""
    entries = lines(files)
    entry = [entry for entry in entries if entry["record_id"] == str(record.pk)][-1]
    entry |= {"state": text_of(json.loads(entry["state"]) | values), **(envelope or {})}
    return rechained(files, entries)
