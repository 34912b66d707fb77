from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from hazardlog.core.changes import Change
from hazardlog.core.forms import ChangeForm, RecordForm
from hazop import services
from hazop.models import Study
from hazop.services.studies import DEFAULT_WORD_SET, in_language, word_sets


def _presets() -> list[tuple[str, str]]:
    return [(key, in_language(preset["name"])) for key, preset in word_sets().items()]


class StudyForm(RecordForm[Study]):
    model = Study
    show = ("name", "hazard_prefix", "drawing", "drawing_revision", "date", "time_spent", "team", "ranks_risk", "notes")

    word_sets = forms.MultipleChoiceField(
        label=_("Guide words"),
        choices=_presets,
        initial=[DEFAULT_WORD_SET],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("The study gets its own copy, which you can edit."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.record:
            del self.fields["word_sets"]

    def save(self, change: Change) -> Study:
        if self.record:
            return super().save(change)
        return services.add_study(change, self.cleaned_data["word_sets"], **self.values(self.edited()))


class StudyChangeForm(ChangeForm):
    def __init__(self, *args: Any, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, project=study.project, **kwargs)
        self.study = study
        del self.fields["reason"]


class AddGuideWordsForm(StudyChangeForm):
    source = forms.ChoiceField(label=_("Guide-word set"), widget=forms.RadioSelect)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.others = {str(other.pk): other for other in Study.objects.of(self.project).exclude(pk=self.study.pk)}
        field: Any = self.fields["source"]
        field.choices = [*_presets(), *((pk, str(other)) for pk, other in self.others.items())]
        field.help_text = " ".join(in_language(preset["source"]) for preset in word_sets().values())

    def save(self, change: Change) -> Any:
        source = self.cleaned_data["source"]
        return services.add_guide_words(change, self.study, self.others.get(source, source))


class NothingCredibleForm(StudyChangeForm):
    """The ticked cells of the coverage grid."""

    selected = forms.MultipleChoiceField(
        widget=forms.MultipleHiddenInput,
        error_messages={
            "required": _("Tick the cells in which the team found nothing credible."),
            "invalid_choice": _("One of the ticked cells has a result by now. Look at the grid again."),
        },
    )
    comment = forms.CharField(label=_("Why nothing is credible"), required=False)

    def __init__(self, *args: Any, coverage: services.Coverage, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.pairs = {pair.key: pair for pair in coverage.unconsidered}
        field: Any = self.fields["selected"]
        field.choices = [(key, key) for key in self.pairs]

    def save(self, change: Change) -> Any:
        pairs = [self.pairs[key] for key in dict.fromkeys(self.cleaned_data["selected"])]
        comment = self.cleaned_data["comment"]
        return [services.record_nothing_credible(change, pair.element, pair.guide_word, comment) for pair in pairs]
