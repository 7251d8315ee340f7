title: "R-FORCE, introduction: how often FORCE and full-FORCE fail at their best g"
paper: rforce
description: >-
  The paper quotes two failure rates without a protocol. Here both methods learn four sines over the
  range of g that it calls optimal, and a trial fails if its test MAE is above half the baseline's.
settings: {target: sines, initializer: gaussian, g: [1.3, 1.4, 1.5], seeds: 100}
methods:
  FORCE: {learner: force}
  full-FORCE: {learner: full_force}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, seeds: 2}
  laptop:
    note: The 8 seeds of Tables 1 and 2, which are too few to confirm a rate.
    settings: {seeds: 8}
  paper: {note: 100 seeds.}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Dots are trials, and lines their means.
claims:
  - number: "4"
    statement: At its best g, FORCE fails on about 15% of seeds and full-FORCE on about 7%.
    published: 15% and 7%
    rule: >-
      At the g with the fewest failures, the exact 95% interval of the failure rate holds the
      published one. Undecided if it does, but is more than 20 points wide.
    cause: >-
      A few seeds cannot measure a rate this small.
    check:
      _target_: rforce.papers.rforce.claims.failure_rates
      published: {FORCE: 0.15, full-FORCE: 0.07}
      widest: 0.2
