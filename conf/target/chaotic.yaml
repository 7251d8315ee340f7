_target_: rforce.targets.series.Chaotic
system: lorenz
noise: 0.0
observed: all  # or x
