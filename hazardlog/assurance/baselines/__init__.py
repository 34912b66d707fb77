"""Baselines, their comparison, and project archives.

    baseline = services.take_baseline(change, title="Issue 1")  # models.Baseline: ref, title, length, head, taken_by
    with past.as_of(baseline) as project:  # every query of this thread reads the project as it was; none can write
        Hazard.objects.of(project)  # read all that you need inside the block
        with past.today():  # today's database again, for a moment
            ...
    found = comparison.compare(project, baseline, None)  # None is today. Plain data: found.records, found.rates

Inside `as_of`, `Chain` holds the baseline's length and head hash, and addresses lead to `/p/<slug>@<REF>/...`. There
and under `/api/v1/projects/<slug>@<REF>/` `request.baseline` is set, `as_of` is in force, and only GET is answered,
except by a view marked `access.only_reads`.
`as_of` and `compare` raise `core.verification.Tampered` rather than give what may not have been issued.
"""
