_target_: rforce.probes.entries.Entries
bins: 200
