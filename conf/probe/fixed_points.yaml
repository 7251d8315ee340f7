_target_: rforce.probes.FixedPoints
starts: 64
inputs: []

figures: [rforce.reports.figures.network.fixed_points]
