_target_: rforce.targets.mackey_glass.MackeyGlass
mode: driven  # or free
speed: 1.0
must_beat: persistence  # or constant
delayed_input: false
figures: [rforce.reports.figures.outputs.attractor]
