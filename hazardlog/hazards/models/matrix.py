from collections.abc import Iterator

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Record
from hazardlog.core.state import State
from hazardlog.hazards.matrix import COLOURS, TOLERABILITIES, Matrix, read_matrix

DEFINITION = ("name", "source", "severity_first", "severities", "frequencies", "classes", "cells")
TOLERABILITY_LABELS = dict(
    zip(TOLERABILITIES, [_("Intolerable"), _("Undesirable"), _("Tolerable"), _("Negligible")], strict=True)
)
COLOUR_LABELS = dict(zip(COLOURS, [_("Red"), _("Orange"), _("Yellow"), _("Green"), _("Blue"), _("Grey")], strict=True))
_AXES = ("severities", "frequencies")


class ScaleField(models.JSONField):
    def itemised(self, old: State, new: State) -> Iterator[tuple[str, str, str]]:
        """For the history: each level that differs, and their order if that does."""
        was, now = ({level["code"]: _words(level) for level in state.get(self.name) or ()} for state in (old, new))
        title = str(capfirst(self.verbose_name))
        for code in now | was:
            if was.get(code) != now.get(code):
                yield f"{title}, {code}", was.get(code, ""), now.get(code, "")
        if was and list(was) != list(now):
            yield title, ", ".join(was), ", ".join(now)


def _words(level: dict[str, str]) -> str:
    grading = TOLERABILITY_LABELS.get(level.get("tolerability", "")), COLOUR_LABELS.get(level.get("colour", ""))
    words = level.get("label") or level["code"], level.get("description"), *grading
    return "; ".join(str(word) for word in words if word)


class CellsField(models.JSONField):
    def itemised(self, old: State, new: State) -> Iterator[tuple[str, str, str]]:
        """For the history: each frequency's row that changed, as the class of each severity."""
        was, now = _rows(old), _rows(new)
        for code in now | was:
            if was.get(code) != now.get(code):
                yield _("Classes at frequency {code}").format(code=code), was.get(code, ""), now.get(code, "")


def _rows(state: State) -> dict[str, str]:
    severities, frequencies = ([level["code"] for level in state.get(name) or ()] for name in _AXES)
    return {
        frequency: ", ".join(f"{severity}: {code}" for severity, code in zip(severities, row, strict=False))
        for frequency, row in zip(frequencies, state.get("cells") or (), strict=False)
    }


class RiskMatrix(Record):
    """Each project has exactly one."""

    kind = "risk-matrix"
    route = "risk-matrices"

    name = models.CharField(_("name"), max_length=200)
    source = models.TextField(_("source"), blank=True)
    severity_first = models.BooleanField(_("name cells by severity first"), default=False)
    severities = ScaleField(_("severities"))
    frequencies = ScaleField(_("frequencies"))
    classes = ScaleField(_("risk classes"))
    cells = CellsField(_("cells"))

    class Meta:
        verbose_name = _("risk matrix")
        verbose_name_plural = _("risk matrices")

    def table(self) -> Matrix:
        return read_matrix({name: getattr(self, name) for name in DEFINITION})
