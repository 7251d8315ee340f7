_target_: rforce.analysis.probes.weights.Weights
count: 10
points: 600
