_target_: rforce.analysis.probes.entries.Entries
bins: 200
