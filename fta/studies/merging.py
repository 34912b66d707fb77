"""Join two people's edits of one study's inputs. Imports no Django."""

from __future__ import annotations

from typing import Any

# What tells a row from its neighbours. Rows are matched only while nobody has added, removed, moved or renamed one.
_IDENTITY = ("name", "from", "to", "same_as")


def _row_name(row: dict[str, Any]) -> list[Any]:
    """A group that has no name is known by what is in it."""
    name = [row.get(key) for key in _IDENTITY]
    return name if any(name) else [_row_names(row[key]) for key in sorted(row) if isinstance(row[key], list)]


def _row_names(rows: list[Any]) -> list[Any] | None:
    if not all(isinstance(row, dict) for row in rows):
        return None
    names = [_row_name(row) for row in rows]
    return names if len(set(map(repr, names))) == len(names) else None


def merged(base: Any, mine: Any, theirs: Any) -> tuple[Any, bool]:
    """Both edits of `base`, and whether they clash. Where they do, `mine` stands."""
    if mine in (base, theirs):
        return theirs, False
    if theirs == base:
        return mine, False
    versions = base, mine, theirs
    # A link or a range is one value: half of each of two is something that nobody entered.
    if all(isinstance(v, dict) and "$source" not in v and "points" not in v for v in versions):
        by_key = {key: merged(*(v.get(key) for v in versions)) for key in mine | theirs}
        kept = {key: value for key, (value, _clash) in by_key.items() if value is not None}
        return kept, any(clash for _value, clash in by_key.values())
    if all(isinstance(v, list) for v in versions):
        names = _row_names(base)
        if names and names == _row_names(mine) == _row_names(theirs):
            rows = [merged(*row) for row in zip(*versions, strict=True)]
            return [value for value, _clash in rows], any(clash for _value, clash in rows)
    return mine, True
