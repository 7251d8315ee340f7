title: "R-FORCE, Table 3: the movements at g = 1.5, over many seeds"
paper: rforce
description: >-
  At g = 1.5 the methods of Table 3 differ too little for a few seeds to rank them. One reservoir
  learns all 66 coordinates (shared). For comparison, FORCE also learns the deep squat with one
  network for each coordinate (independent). R-FORCE has the spectrum in its authors' code.
settings:
  target: uiprmd
  target.movement: [deep_squat, arm_scaption, leg_raise, hurdle_step, arm_raise]
  network.size: 1000
  g: 1.5
methods:
  full-FORCE: {initializer: gaussian, learner: full_force}
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
grids:
  shared: {}
  independent: {settings: {channels.independent: true, target.movement: [deep_squat]}, methods: [FORCE]}
scales:
  quick:
    note: A smoke test, with one movement, 40 units, and about one repetition of training.
    settings:
      {target.movement: [deep_squat], network.size: 40,
       duration.train: 80, duration.test: 80}
    grids: {independent: {channels.sample: 2}}
  laptop:
    note: The one seed of Table 3, which is too few to rank the methods, and 3 independent coordinates.
    grids: {independent: {channels.sample: 3}}
  reference:
    note: The paper's full protocol, with 24 seeds where it has one. Independent networks have one seed.
    grids: &seeds {shared: {seeds: 24}}
  paper: {note: "The paper's full protocol, with 24 seeds where it has one.", grids: *seeds}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error with a shared reservoir. Each dot is a seed.
    x: target.movement
    where: {grid: shared}
claims:
  - number: 11a
    statement: With one shared reservoir, R-FORCE has the lowest error on movements at g = 1.5.
    rule: >-
      At N = 1000, the paired ratio of each seed's mean test MAE over the five movements is under 1,
      against FORCE and against full-FORCE.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [FORCE, full-FORCE]
      where: {grid: shared}
    cause: >-
      A shared reservoir makes FORCE far more accurate than the independent networks of the authors'
      script, whose errors are nearer to the published ones.
    cause_check:
      _target_: rforce.results.checks.lower_as_observed
      own: {grid: shared}
      rivals: [{grid: independent}]
      where: {method: FORCE, target.movement: deep_squat}
      limit: 0.333
