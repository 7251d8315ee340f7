_target_: rforce.probes.Entries
bins: 200
