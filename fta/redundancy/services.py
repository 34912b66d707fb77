"""Offer the kinds of redundancy study to `fta.studies`, and write a Markov template out as states."""

from __future__ import annotations

from typing import Any

from django.db.models import QuerySet

from fta.studies import reader
from fta.studies.layout import LAYOUTS
from fta.studies.models import Study
from fta.studies.result import with_messages
from hazardlog.core.models import Project
from hazardlog.core.translation import say

LAYOUTS.update(
    {
        Study.Type.VOTING: "fta.redundancy.layouts.voting.VOTING",
        Study.Type.MARKOV: "fta.redundancy.layouts.markov.MARKOV",
        Study.Type.COMPARISON: "fta.redundancy.layouts.markov.COMPARISON",
        Study.Type.BLOCK_DIAGRAM: "fta.redundancy.layouts.blocks.BLOCK_DIAGRAM",
        Study.Type.COST: "fta.redundancy.layouts.blocks.COST",
    }
)
_SETTINGS = ("template", "lambda", "coverage", "spares", "working")


def template_studies(project: Project) -> QuerySet[Study]:
    models = Study.objects.filter(project=project, type=Study.Type.MARKOV)
    # On PostgreSQL the inputs are text, which a query cannot look into.
    return models.filter(pk__in=[pk for pk, inputs in models.values_list("pk", "inputs") if "template" in inputs])


def written_out(study: Study) -> dict[str, Any]:
    """The inputs of an equal study with states of its own. The template's settings become parameters, links and all."""
    # Imported here so that loading the URLs does not wait for numpy.
    from fta.redundancy.methods import templates

    fields = reader.Fields(study.inputs)
    spares = fields.get("spares", reader.integer(0, templates.MAX_SPARES), 0)
    design = templates.Design(fields.need("template", reader.choice(templates.TEMPLATES)), 1.0, spares=spares)
    model = with_messages(templates.expand(design), say)
    model["parameters"] |= {key: study.inputs[key] for key in model["parameters"] if key in fields}
    rest = {key: value for key, value in study.inputs.items() if key not in _SETTINGS}
    return rest | model
