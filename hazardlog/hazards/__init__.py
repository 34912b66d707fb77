"""Risk matrices, PHA, hazards, accidents, measures, actions, targets and verdicts."""
