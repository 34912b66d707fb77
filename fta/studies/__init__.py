"""What redundancy and diagnostics studies share.

`command`, `reader`, `result` and `running` import no Django, and are described here. The other modules are the Django
app that stores studies of any kind; `fta.redundancy` and `fta.diagnostics` give it each kind's `layout.Layout`.

A study is a JSON object with a `kind`, and optionally a `name` and `notes`. `command.calculate(study)` runs any kind;
`fta.redundancy.methods.calculate` and `fta.diagnostics.methods.calculate` run their own. Only `command` imports them.
Bad input raises `InputError`, whose `field` is the path of the fault (`subsystems[1].dc`, counted from 0).

A result is a dictionary that `json.dumps` accepts. Its labels and sentences are `Message`s; `result.to_stored` and
`result.from_stored` keep them translatable in a database. A value that does not exist is None, never zero.

    kind, name, inputs_hash, version, method, exact
    figures    [{key, label, unit, value}]; each value is also under its own key, as in result["pfh"]
    working    [{part, symbol, formula, substituted, value, unit, source}]
    tables     [{key, title, columns: [{key, label, unit, values}]}]; `result.rows(result, key)` gives rows
    plots      [{key, title, x, y: {key, label, unit, log}, series: [{label, x, y}], bands: [{label, low, high}]}]
    warnings   [Message]
    chain      {mean_rate, mean_rate_cause, mean_probability, mean_probability_cause, peak_rate, mission_time,
               falling, basis}

Units are "/h", "h", "ms", "fraction" (shown as per cent), "probability" or ""; `result.format_value` writes a value.

`chain` holds the only numbers that may go to a hazard or a basic event. `mean_rate` is the dangerous failure rate per
hour: the mean of w / (1 - Q), as for a fault tree. `mean_probability` is the mean probability of failure on demand.
Where one is None, its `_cause` says why. `basis` says what was counted as dangerous. Where `mission_time` is set, both
are means over that time, and a fault tree with a longer mission must not use them: a redundant system's rate grows
as it ages. With `falling`, a shorter mission would have a higher mean, and must not use them either. Where
`mission_time` is None, they hold for any mission.
"""
