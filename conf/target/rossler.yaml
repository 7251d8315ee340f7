_target_: rforce.targets.flows.Rossler
speed: 1.0
figures: [rforce.reports.figures.outputs.attractor]
