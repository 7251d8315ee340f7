_target_: rforce.probes.FixedPoints
starts: 64
inputs: []

figures: [rforce.reports.figures.fixed_points.fixed_points]
