title: "R-FORCE, Fig. 9A: Theta neurons on a finer grid of G, and fresh seeds"
paper: rforce
description: >-
  The confirmation of rforce_fig9_theta, whose values of G are 40% apart. Here each method has five
  values about 7% apart, around its best one there. R-FORCE has the spectrum in its authors' code.
settings: {network: theta, target: sine, target.frequency: 1.0}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
grids:
  around_35: {settings: {network.coupling: [30.5, 32.5, 35.0, 37.5, 40.0]}, methods: [FORCE]}
  around_50: {settings: {network.coupling: [43.5, 46.5, 50.0, 53.5, 57.0]}, methods: [R-FORCE]}
scales:
  quick:
    note: A smoke test, with 60 neurons and half a second in all.
    settings:
      network.size: 60
      network.coupling: [25.0, 50.0]
      seeds: 2
      duration: {settle: 0.1, train: 0.2, test: 0.2}
  laptop:
    note: Trials of rforce_fig9_theta, which are neither fresh nor enough.
    settings: {network.coupling: [35.0, 50.0], seeds: 4}
  reference: &fresh
    note: >-
      64 fresh seeds. The 48 that test give an interval of about ± 25%, which can confirm the
      published ratio of 0.63.
    settings: {seed: 2000, seeds: 64}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against the gain G. Each dot is a seed.
    x: network.coupling
claims:
  - number: 12b
    statement: On Theta neurons R-FORCE has about 30% less error than FORCE, each at its best G.
    published: FORCE 0.193, R-FORCE 0.122
    rule: >-
      The first quarter of the seeds chooses each method's G by its mean error. On the others, the
      paired ratio is under 0.85.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.spiking.lower_error_at_best_gain, at_most: 0.85}
