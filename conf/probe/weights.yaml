_target_: rforce.probes.Weights
count: 10
points: 600
