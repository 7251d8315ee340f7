_target_: rforce.targets.mackey_glass.MackeyGlass
mode: driven  # or free
speed: 1.0
figures: [rforce.reports.figures.outputs.attractor]
