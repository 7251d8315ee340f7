_target_: rforce.targets.flipflop.FlipFlop
bits: 3
pulse: 3.0
interval: 20.0

trial_defaults_on:
  rate: {network.size: 400, g: 0.9}  # from g = 1.2 on, a few seeds lose a bit now and then
  bptt: {network.size: 64, learner.updates: 300}
figures: [rforce.reports.figures.tasks.bits]
