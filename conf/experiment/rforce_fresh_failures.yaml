title: "R-FORCE, introduction: the failure rates on fresh seeds"
paper: rforce
description: >-
  The confirmation of the rates in rforce_failures, at the g that the paper calls the best. A trial
  on four sines fails if its test MAE is above half the baseline's.
settings: {target: sines, initializer: gaussian, g: 1.5}
methods:
  FORCE: {learner: force}
  full-FORCE: {learner: full_force}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings: {network.size: 60, duration.train: 240, duration.test: 120, seeds: 2}
  laptop: {note: "The 8 seeds of Tables 1 and 2, which are neither fresh nor enough.", settings: {seeds: 8}}
  reference: &fresh
    note: 100 fresh seeds, which give an interval as narrow as the rule asks.
    settings: {seed: 2000, seeds: 100}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error. Each dot is a seed.
    x: method
claims:
  - number: 4a
    statement: At g = 1.5, which the paper calls its best, FORCE fails on about 15% of seeds.
    published: 15%
    rule: >-
      The interval of the failure rate holds the published one and is at most 20 points wide. It is
      refuted if the interval leaves the published rate out.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.failure_rates, published: {FORCE: 0.15}, widest: 0.2, g: 1.5}
  - number: 4b
    statement: At g = 1.5, full-FORCE fails on about 7% of seeds.
    published: 7%
    rule: As for 4a.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.failure_rates, published: {full-FORCE: 0.07}, widest: 0.2, g: 1.5}
  - number: 4e
    statement: At g = 1.5, full-FORCE fails less often than FORCE.
    published: 7% against 15%
    rule: Of the seeds at which just one of them fails, that is FORCE on most.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.fails_less, own: full-FORCE, rival: FORCE, g: 1.5}
