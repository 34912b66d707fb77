"""Offer the kinds of redundancy study to `fta.studies`, which stores them."""

from fta.studies.layout import LAYOUTS
from fta.studies.models import Study

LAYOUTS.update(
    {
        Study.Type.VOTING: "fta.redundancy.layouts.voting.VOTING",
        Study.Type.MARKOV: "fta.redundancy.layouts.markov.MARKOV",
        Study.Type.COMPARISON: "fta.redundancy.layouts.markov.COMPARISON",
        Study.Type.BLOCK_DIAGRAM: "fta.redundancy.layouts.blocks.BLOCK_DIAGRAM",
        Study.Type.COST: "fta.redundancy.layouts.blocks.COST",
    }
)
