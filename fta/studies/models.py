"""A stored study, the records that it takes figures from, and its result."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db import models
from django.utils.translation import gettext_lazy as _

from fta.sources import OfferedRate, RateSource
from fta.studies.layout import Layout, layout_of
from fta.studies.listing import changes
from fta.studies.result import Result, from_stored
from hazardlog.core.messages import Message
from hazardlog.core.models import Cited, IndexEntry, Record
from hazardlog.core.state import State
from hazardlog.hazards.models import HazardRateSource
from hazardlog.hazards.verdicts import Figure, RateResult

NOT_CALCULATED = Message("The study has not been calculated yet.")


class InputsField(models.JSONField):
    def itemised(self, old: State, new: State) -> Iterator[tuple[str, str, str]]:
        """For the history: each input that differs, with its old and new value."""
        return changes(layout_of(new["type"]), old.get("inputs") or {}, new["inputs"])


class Study(Cited, RateSource, HazardRateSource):
    """`inputs` is the study as `hazardlog calculate` reads it, without its kind, name and notes. A value in it may be
    a link to another record's figure: see `links`."""

    kind = "reliability-study"
    route = "reliability-studies"
    prefix = "ST"
    working_template = "studies/working.html"

    class Type(models.TextChoices):
        VOTING = "iec61508", _("Voting architecture (IEC 61508-6)")
        MARKOV = "markov", _("Markov model")
        COMPARISON = "markov_comparison", _("Comparison of redundant designs")
        BLOCK_DIAGRAM = "block_diagram", _("Reliability block diagram")
        COST = "k_of_n_cost", _("Cost of k out of n channels")
        LINK = "link_diagnostics", _("Link diagnostics")

    type = models.CharField(_("kind of study"), max_length=30, choices=Type)
    name = models.CharField(_("name"), max_length=200)
    notes = models.TextField(_("notes"), blank=True, help_text=_("Its scope, and where the inputs come from."))
    inputs = InputsField(_("inputs"), default=dict, blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("study")
        verbose_name_plural = _("redundancy and diagnostics studies")

    @property
    def layout(self) -> Layout:
        return layout_of(self.type)

    @property
    def never_gives_a_rate(self) -> bool:
        return self.type in (self.Type.COMPARISON, self.Type.COST)

    @classmethod
    def offered_rates(cls, ids: Collection[UUID]) -> dict[UUID, OfferedRate]:
        return {pk: stored.offer() for pk, stored in _summaries(ids).items()}

    @classmethod
    def hazard_rates(cls, ids: Collection[UUID]) -> dict[UUID, RateResult]:
        return {pk: stored.hazard_rate() for pk, stored in _summaries(ids).items()}


class StudySource(Record):
    """Says that the study's inputs name this record. The study's rules keep these; nobody else writes them."""

    kind = "study-source"
    route = "study-sources"
    parents = ("study",)

    study = models.ForeignKey(Study, models.PROTECT, related_name="source_links", verbose_name=_("study"))
    source = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("takes a figure from"))

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("source of a study")
        verbose_name_plural = _("sources of studies")

    def __str__(self) -> str:
        return str(self.study)

    def get_absolute_url(self) -> str:
        return self.study.get_absolute_url()


class StudyResult(models.Model):
    """Derived from the study and its sources. With a `cause` there is no result."""

    study = models.OneToOneField(Study, models.PROTECT, primary_key=True, related_name="stored")
    cause = models.JSONField(null=True)
    #: The method, hash, figures, warnings and `chain`: all that lists and the live chain read.
    summary = models.JSONField(default=dict)
    #: Each link's value, by the path of the input that holds it.
    taken = models.JSONField(default=dict)
    #: JSON text, which no database rewrites: the study with its links filled in, and the rest of the result.
    calculated = models.TextField(blank=True)
    details = models.TextField(blank=True)
    software_version = models.CharField(max_length=40)

    def __str__(self) -> str:
        return str(self.study_id)

    @cached_property
    def brief(self) -> Result:
        return from_stored(self.summary)

    @cached_property
    def result(self) -> Result:
        return self.brief | json.loads(self.details or "{}", object_hook=_message)

    @property
    def stopped_by(self) -> Message | None:
        return Message.from_json(self.cause) if self.cause else None

    def offer(self) -> OfferedRate:
        if self.cause:
            return OfferedRate(cause=self.stopped_by)
        chain = self.brief["chain"]
        return OfferedRate(
            # The study has counted its diagnostics already, so all that is left of its rate is undetected.
            undetected=chain["mean_rate"],
            detected=None if chain["mean_rate"] is None else 0.0,
            probability=chain["mean_probability"],
            cause=chain["mean_rate_cause"],
            origin=self.brief["method"],
            warnings=self.brief["warnings"],
            valid_for=chain["mission_time"],
            falling=chain.get("falling", False),
        )

    def hazard_rate(self) -> RateResult:
        if cause := self.stopped_by:
            return RateResult.missing(cause)
        chain = self.brief["chain"]
        rate, probability = (Figure(chain[k], cause=chain[f"{k}_cause"]) for k in ("mean_rate", "mean_probability"))
        brief = self.brief
        return RateResult(
            rate, probability, chain["peak_rate"], brief["method"], brief["inputs_hash"], brief["warnings"]
        )


def _message(value: dict[str, Any]) -> Any:
    return Message.from_json(value["$message"]) if "$message" in value else value


def _summaries(ids: Collection[UUID]) -> dict[UUID, StudyResult]:
    found = StudyResult.objects.only("cause", "summary").in_bulk(ids)
    return {pk: found.get(pk) or StudyResult(cause=NOT_CALCULATED.to_json()) for pk in ids}
