_target_: rforce.probes.weights.Weights
count: 10
points: 600
