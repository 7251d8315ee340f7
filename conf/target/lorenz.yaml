_target_: rforce.targets.flows.Lorenz
speed: 0.1
figures: [rforce.reports.figures.outputs.attractor]
