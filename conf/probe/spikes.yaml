_target_: rforce.analysis.probes.spikes.Spikes
count: null
begin: 0.0
end: null
