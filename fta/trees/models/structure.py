"""Trees and gates. A gate belongs to the project, so any number of trees may use it."""

from __future__ import annotations

from collections.abc import Collection
from uuid import UUID

from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, HoursField, IndexEntry, Link, NumberField, RateField
from hazardlog.core.models.records import Positioned
from hazardlog.hazards.models import HazardRateSource, SystemElement
from hazardlog.hazards.verdicts import RateResult


class Calculated(HazardRateSource):
    @classmethod
    def hazard_rates(cls, ids: Collection[UUID]) -> dict[UUID, RateResult]:
        from fta.trees.services.figures import hazard_rates

        return hazard_rates(ids)


class Node(Cited):
    """What can be a gate's input."""

    title = models.TextField(_("title"))
    description = models.TextField(_("description"), blank=True)
    element = models.ForeignKey(
        SystemElement, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("function or subsystem")
    )

    class Meta(Cited.Meta):
        abstract = True

    def __str__(self) -> str:
        """An imported gate or event with no label has its name as both reference and title."""
        return self.ref if self.title == self.ref else super().__str__()


class Gate(Node, Calculated):
    kind = "gate"
    route = "gates"
    prefix = "G"

    class Type(models.TextChoices):
        OR = "or", _("OR")
        AND = "and", _("AND")
        VOTE = "vote", _("Voting")
        INHIBIT = "inhibit", _("Inhibit")
        TRANSFER = "transfer", _("Transfer")
        NOT = "not", _("NOT")
        XOR = "xor", _("XOR")
        NAND = "nand", _("NAND")
        NOR = "nor", _("NOR")
        IFF = "iff", _("If and only if")
        IMPLY = "imply", _("Implies")
        CARDINALITY = "cardinality", _("Cardinality")

    #: The types that multiply their inputs' probabilities, and so rest on their independence.
    COINCIDENT = ("and", "vote", "inhibit")

    type = models.CharField(_("type"), max_length=20, choices=Type, default=Type.OR)
    k = models.PositiveSmallIntegerField(
        _("failed inputs, at least"),
        null=True,
        blank=True,
        help_text=_("Count failures: a system that needs 3 of its 4 channels fails at 2."),
    )
    at_most = models.PositiveSmallIntegerField(_("failed inputs, at most"), null=True, blank=True)
    independence = models.TextField(
        _("independence argument"),
        blank=True,
        help_text=_("Why no single cause fails several inputs: separation, diversity, supplies, maintenance."),
    )
    mission_time = HoursField(
        _("mission time"),
        null=True,
        blank=True,
        help_text=_("For hazards that take their rate from this gate. If empty, the longest among its trees."),
    )

    class Meta(Node.Meta):
        verbose_name = _("gate")
        verbose_name_plural = _("gates")


class GateInput(Link, Positioned):
    """The last input of an inhibit gate is its condition; the first of an "implies" gate is its premise."""

    kind = "gate-input"
    route = "gate-inputs"
    parents = ("gate", "node")

    gate = models.ForeignKey(Gate, models.PROTECT, related_name="input_links", verbose_name=_("gate"))
    node = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("input"))

    class Meta(Link.Meta):
        ordering = ["position", "created_at"]
        verbose_name = _("input of a gate")
        verbose_name_plural = _("inputs of gates")


class FaultTree(Cited, Calculated):
    kind = "fault-tree"
    route = "fault-trees"
    prefix = "FT"

    title = models.TextField(_("title"))
    description = models.TextField(_("description"), blank=True)
    top = models.ForeignKey(
        Gate,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("top gate"),
        help_text=_("Leave empty to start with a new OR gate."),
    )
    mission_time = HoursField(_("mission time"), default=8760.0)
    thr = RateField(
        _("THR to apportion"),
        null=True,
        blank=True,
        help_text=_("If empty, the strictest target of its hazards. Verdicts always use the hazard's own target."),
    )

    class Meta(Cited.Meta):
        verbose_name = _("fault tree")
        verbose_name_plural = _("fault trees")


class RateShare(Link):
    """How a gate or event takes part when a tree's tolerable hazard rate is apportioned."""

    kind = "rate-share"
    route = "rate-shares"
    parents = ("tree", "node")

    tree = models.ForeignKey(FaultTree, models.PROTECT, related_name="+", verbose_name=_("fault tree"))
    node = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("gate or event"))
    weight = NumberField(
        _("weight"), default=1.0, help_text=_("Its rate against that of its siblings, whose usual weight is 1.")
    )
    keep = models.BooleanField(
        _("keep its own data"), default=False, help_text=_("For what is already built or bought and cannot change.")
    )

    class Meta(Link.Meta):
        verbose_name = _("share of a tolerable rate")
        verbose_name_plural = _("shares of tolerable rates")
