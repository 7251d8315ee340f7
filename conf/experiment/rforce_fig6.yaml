title: "R-FORCE, Fig. 6: the activity of three units"
paper: rforce
description: >-
  FORCE and R-FORCE on four sines. Each network first runs for four periods without learning. Units
  are interchangeable, so the first three are a random choice. R-FORCE has the spectrum in its
  authors' code.
settings: {target: sines, sweep: g_three, duration.settle: 480}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
grids:
  shown: {}
  fresh: {settings: {g: 1.8}}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, duration.settle: 120}
  laptop:
    note: As in the paper, whose one seed cannot decide the claim.
  reference: &fresh
    note: As in the paper, and 17 fresh seeds at g = 1.8 for the claim.
    grids: {fresh: {seed: 2000, seeds: 17}}
  paper: *fresh
probes:
  units: {count: 3, where: {grid: shown}}
  rates: {count: 30, interval: 2.0, phases: [train, test], where: {grid: fresh}}
figures:
  units:
    _target_: rforce.papers.rforce.figures.unit_activity
    caption: The rates of three units before training, during it and in the test.
claims:
  - number: "13"
    statement: >-
      At g = 1.8, R-FORCE's units follow the target's period and FORCE's are noisy (Fig. 6).
    published: in one network for each method
    rule: >-
      Correlate the rates of 30 units with their rates one period later, over the second half of
      training and over that of the test. On over a fifth of the seeds, R-FORCE is above 0.9 in both
      and FORCE below it in both.
    rule_fixed: before
    check:
      _target_: rforce.papers.rforce.claims.units_follow_the_period
      own: R-FORCE
      rival: FORCE
      period: 120
    rival: {own: FORCE, rival: R-FORCE}
