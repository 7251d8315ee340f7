_target_: rforce.probes.spikes.Spikes
count: null
begin: 0.0
end: null
