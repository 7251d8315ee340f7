_target_: rforce.probes.SlowPoints
starts: 24
inputs: []

figures: [rforce.reports.figures.slow_points.slow_points]
