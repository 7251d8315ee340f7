_target_: rforce.probes.Spikes
count: null
begin: 0.0
end: null
