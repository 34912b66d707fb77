"""Read a file's scores on the project's risk matrix.

A name such as "Remote" speaks for itself. A code does not: frequency 1 is the highest on one matrix and the lowest on
the next. So codes are trusted only if all the file's codes are on the matrix, and are asked about otherwise.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hazardlog.core.messages import Message
from hazardlog.hazards.matrix import Level, Matrix, presets, read_matrix
from reports.reading.account import Account, Place, Question, brief
from reports.reading.cells import fold
from reports.reading.headings import readings
from reports.reading.kinds import RESIDUAL
from reports.reading.levels import by_code, by_name, is_code
from reports.reading.lines import Line

STAGES = ("", RESIDUAL)
SCALES = {"severity": "severities", "frequency": "frequencies"}
_PAIR = re.compile(r"(?i)(\d)\s?[-/,]?\s?([a-z])|([a-z])\s?[-/,]\s?(\d)|([a-z]\d)\s?[-/,]?\s?([a-z]\d)|([a-z])(\d)")
_UNSCORED = {"tbd", "tbc", "?", "??"}


@dataclass(frozen=True)
class Score:
    scale: str
    text: str


def _halves(text: str) -> list[str] | None:
    return [half for half in pair.groups() if half] if (pair := _PAIR.fullmatch(text)) else None


def _is_combined(line: Line, stage: str, matrix: Matrix) -> bool:
    text = line.get(f"{stage}risk")
    alone = f"{stage}severity" not in line.columns and f"{stage}frequency" not in line.columns
    return alone and bool(_halves(text)) and not by_code(matrix.classes, text)


def _is_mil_index(line: Line, stage: str) -> bool:
    return any("mil_index" in notions for notions in readings(line.columns[f"{stage}risk"].heading))


def _scores(line: Line, stage: str, matrix: Matrix) -> list[Score]:
    if not _is_combined(line, stage, matrix):
        texts = {scale: line.get(stage + scale) for scale in SCALES}
        return [Score(scale, text) for scale, text in texts.items() if text and fold(text) not in _UNSCORED]
    first, second = _halves(line.get(f"{stage}risk")) or ("", "")
    orders = [(first, second), (second, first)][:: 1 if matrix.severity_first else -1]
    fitting = [(s, f) for s, f in orders if by_code(matrix.severities, s) and by_code(matrix.frequencies, f)]
    # A mishap risk index names the severity first, whatever the project's matrix does.
    severity, frequency = (first, second) if _is_mil_index(line, stage) or not fitting else fitting[0]
    return [Score("severity", severity), Score("frequency", frequency)]


def _all_scores(lines: Sequence[Line], matrix: Matrix) -> dict[Score, Place]:
    found: dict[Score, Place] = {}
    for line in lines:
        for stage in STAGES:
            for score in _scores(line, stage, matrix):
                found.setdefault(score, line.place)
    return found


def _levels(matrix: Matrix, score: Score) -> Sequence[Level]:
    return matrix.severities if score.scale == "severity" else matrix.frequencies


def _misfits(lines: Sequence[Line], matrix: Matrix) -> Iterator[Score]:
    for score in _all_scores(lines, matrix):
        if not (by_name(_levels(matrix, score), score.text) or by_code(_levels(matrix, score), score.text)):
            yield score


def better_preset(lines: Sequence[Line], matrix: Matrix) -> str | None:
    """The one preset that has every score of the file, if the project's matrix does not."""
    if not any(_misfits(lines, matrix)) or {score.scale for score in _all_scores(lines, matrix)} != set(SCALES):
        return None
    fitting = [key for key, preset in presets().items() if not any(_misfits(lines, read_matrix(preset)))]
    return fitting[0] if len(fitting) == 1 else None


def read_scores(lines: Sequence[Line], matrix: Matrix, account: Account) -> None:
    """Put the matrix's codes in place of the scores. What fits no level becomes an extra field."""
    scores = _all_scores(lines, matrix)
    coded = [score for score in scores if is_code(score.text)]
    # Any scale has a 1, so digits need the other scale's codes to show that the file is written for this matrix.
    shown = {score.scale for score in coded} == set(SCALES) or not any(score.text.isdigit() for score in coded)
    trusted = shown and all(by_code(_levels(matrix, score), score.text) for score in coded)
    codes: dict[Score, str] = {}
    assumed: dict[str, None] = {}
    for score, place in scores.items():
        levels = _levels(matrix, score)
        level = by_name(levels, score.text)
        usual = by_code(levels, score.text) if trusted else None
        codes[score] = level.code if level else _ask(score, levels, usual, place, account)
        if usual and not level and codes[score] == usual.code:
            assumed[str(usual)] = None
    if assumed:
        account.warn(Message("Codes are read as the matrix has them: {levels}.", levels=", ".join(sorted(assumed))))
    for scale, label in (("severity", Message("Severity")), ("frequency", Message("Frequency"))):
        if left := sorted({brief(s.text, 30) for s, code in codes.items() if s.scale == scale and not code}):
            text = Message(
                "{scale}: not taken as levels of the project's matrix, and kept as extra fields: {texts}.",
                scale=label,
                texts=", ".join(left[:12]) + (" …" if len(left) > 12 else ""),
            )
            account.warn(text)
    for line in lines:
        for stage in STAGES:
            _read_stage(line, stage, matrix, codes, account)


def _ask(score: Score, levels: Sequence[Level], usual: Level | None, place: Place, account: Account) -> str:
    if score.scale == "severity":
        text = Message("Which severity is “{text}”?", text=brief(score.text))
    else:
        text = Message("Which frequency is “{text}”?", text=brief(score.text))
    choices = [("-", Message("None: keep it as an extra field")), *((level.code, str(level)) for level in levels)]
    answer = account.ask(
        Question(f"{score.scale}:{fold(score.text)}", "score", text, choices, usual.code if usual else "-", place)
    )
    return "" if answer in (None, "-") else str(answer)


def _read_stage(line: Line, stage: str, matrix: Matrix, codes: dict[Score, str], account: Account) -> None:
    combined = _is_combined(line, stage, matrix)
    found = {score.scale: codes[score] for score in _scores(line, stage, matrix)}
    given = bool(found)
    for scale in SCALES:
        if found.get(scale):
            line.written[stage + scale] = line.get(stage + scale) or line.get(f"{stage}risk")
            line.values[stage + scale] = found[scale]
        else:
            line.keep(stage + scale)
    if not (claimed := line.get(f"{stage}risk")):
        return
    severity, frequency = found.get("severity", ""), found.get("frequency", "")
    right = matrix.classify(severity, frequency)
    named = by_code(matrix.classes, claimed) or by_name(matrix.classes, claimed)
    cell = sorted(map(fold, _halves(claimed) or ())) == sorted((fold(severity), fold(frequency)))
    if right and (combined or named == right or cell):
        del line.values[f"{stage}risk"]
        return
    name, column = line.get("id") or brief(line.get("title"), 40), line.columns[f"{stage}risk"].name
    if right and named:
        text = Message(
            "{name}: “{column}” says {claimed}, where the matrix gives {right} for {score}.",
            name=name or line.place.name,
            column=column,
            claimed=claimed,
            right=right.code,
            score=matrix.score(severity, frequency),
        )
        account.warn(text, line.place)
    elif not given and not line.merged:
        text = Message(
            "{name}: “{column}” gives the class {claimed}, but there are no scores, so it has no class here.",
            name=name or line.place.name,
            column=column,
            claimed=brief(claimed),
        )
        account.warn(text, line.place)
    line.keep(f"{stage}risk")
