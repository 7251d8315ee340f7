_target_: rforce.probes.fixed_points.FixedPoints
starts: 64
inputs: []

figures: [rforce.reports.figures.fixed_points.fixed_points]
