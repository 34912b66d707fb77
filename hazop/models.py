"""A HAZOP study (IEC 61882): its elements, its guide words, and the worksheet's rows."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, Extensible, HoursField, Link, Positioned, Record
from hazardlog.core.models.records import slug_of
from hazardlog.hazards.models import Accident, Cause, Measure, SystemElement


class Study(Cited):
    kind = "hazop-study"
    route = "hazop-studies"
    prefix = "HS"

    name = models.CharField(_("subject"), max_length=300)
    drawing = models.CharField(_("drawing"), max_length=300, blank=True)
    drawing_revision = models.CharField(_("drawing revision"), max_length=100, blank=True)
    date = models.DateField(_("meeting date"), null=True, blank=True)
    time_spent = HoursField(_("time spent"), null=True, blank=True)
    team = models.TextField(_("team"), blank=True)
    hazard_prefix = models.CharField(
        _("hazard numbers start with"), max_length=20, default="HZ", help_text=_("HZ gives HZ01, HZ02 and so on.")
    )
    ranks_risk = models.BooleanField(
        _("rank the risk of each row"), default=False, help_text=_("Adds severity, frequency and class to the sheet.")
    )
    notes = models.TextField(_("notes"), blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("HAZOP study")
        verbose_name_plural = _("HAZOP studies")


class Element(Record, Positioned):
    """A function, component or node that is examined. Without a drawing of its own, the study's applies."""

    kind = "hazop-element"
    route = "hazop-elements"
    parents = ("study",)

    study = models.ForeignKey(Study, models.PROTECT, related_name="elements", verbose_name=_("HAZOP study"))
    name = models.CharField(_("element"), max_length=300)
    design_intent = models.TextField(_("design intent"), blank=True)
    drawing = models.CharField(_("drawing"), max_length=300, blank=True, help_text=_("Leave empty for the study’s."))
    drawing_revision = models.CharField(_("drawing revision"), max_length=100, blank=True)
    word_set = models.CharField(
        _("guide-word set"), max_length=100, blank=True, help_text=_("Leave empty if every guide word applies to it.")
    )
    system_element = models.ForeignKey(
        SystemElement, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("system element")
    )

    class Meta:
        ordering = ["position", "created_at"]
        verbose_name = _("HAZOP element")
        verbose_name_plural = _("HAZOP elements")


class GuideWord(Record, Positioned):
    """Each study has its own, so that a later edit of a set cannot change what an earlier study covered."""

    kind = "guide-word"
    route = "guide-words"
    parents = ("study",)

    study = models.ForeignKey(Study, models.PROTECT, related_name="guide_words", verbose_name=_("HAZOP study"))
    name = models.CharField(_("guide word"), max_length=100)
    meaning = models.TextField(_("meaning"), blank=True)
    word_set = models.CharField(_("guide-word set"), max_length=100, blank=True)

    class Meta:
        ordering = ["position", "created_at"]
        verbose_name = _("guide word")
        verbose_name_plural = _("guide words")


class Deviation(Cited, Extensible, Positioned):
    """One row of the worksheet. Its hazards are the `HazardOrigin`s, and its actions the `Action`s, that point at it.

    A row that `continues` another is a further line of the same deviation, for a cause or consequence with
    safeguards and actions of its own. All lines of a deviation hold the same `SHARED` fields.
    """

    kind = "deviation"
    route = "deviations"
    prefix = "DEV"
    parents = ("study", "continues")
    SHARED = ("element", "guide_word", "title", "nothing_credible")

    study = models.ForeignKey(Study, models.PROTECT, related_name="deviations", verbose_name=_("HAZOP study"))
    continues = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="lines", verbose_name=_("further line of")
    )
    element = models.ForeignKey(Element, models.PROTECT, related_name="deviations", verbose_name=_("element"))
    guide_word = models.ForeignKey(GuideWord, models.PROTECT, related_name="deviations", verbose_name=_("guide word"))
    title = models.TextField(_("deviation"), blank=True)
    nothing_credible = models.BooleanField(_("considered, nothing credible"), default=False)
    severity = models.CharField(_("severity"), max_length=200, blank=True)
    frequency = models.CharField(_("frequency"), max_length=200, blank=True)
    comment = models.TextField(_("comment"), blank=True)

    class Meta:
        ordering = ["position", "created_at"]
        verbose_name = _("deviation")
        verbose_name_plural = _("deviations")
        indexes = [models.Index(fields=["study", "retired", "position", "id"])]

    @property
    def worksheet_url(self) -> str:
        return f"{reverse('hazop-study-detail', args=[slug_of(self.project_id), self.study_id])}#row={self.pk}"


class DeviationCause(Link):
    kind = "deviation-cause"
    route = "deviation-causes"
    parents = ("deviation", "cause")

    deviation = models.ForeignKey(Deviation, models.PROTECT, related_name="cause_links", verbose_name=_("deviation"))
    cause = models.ForeignKey(Cause, models.PROTECT, related_name="deviation_links", verbose_name=_("cause"))

    class Meta(Link.Meta):
        verbose_name = _("cause of a deviation")
        verbose_name_plural = _("causes of deviations")


class DeviationConsequence(Link):
    kind = "deviation-consequence"
    route = "deviation-consequences"
    parents = ("deviation", "accident")

    deviation = models.ForeignKey(Deviation, models.PROTECT, related_name="accident_links", verbose_name=_("deviation"))
    accident = models.ForeignKey(
        Accident, models.PROTECT, related_name="deviation_links", verbose_name=_("consequence")
    )

    class Meta(Link.Meta):
        verbose_name = _("consequence of a deviation")
        verbose_name_plural = _("consequences of deviations")


class DeviationSafeguard(Link):
    kind = "deviation-safeguard"
    route = "deviation-safeguards"
    parents = ("deviation", "measure")

    deviation = models.ForeignKey(Deviation, models.PROTECT, related_name="measure_links", verbose_name=_("deviation"))
    measure = models.ForeignKey(Measure, models.PROTECT, related_name="deviation_links", verbose_name=_("safeguard"))

    class Meta(Link.Meta):
        verbose_name = _("safeguard of a deviation")
        verbose_name_plural = _("safeguards of deviations")
