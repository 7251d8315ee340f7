title: "R-FORCE, introduction: the failure rates with the authors' earlier settings"
paper: rforce
description: >-
  A second reading of rforce_fresh_failures. The earlier commits of the authors' code update at every
  step, and have a Gaussian matrix of density 0.1 in a comment.
settings: {target: sines, initializer: gaussian, initializer.density: 0.1, learner.every: 1, g: 1.5}
methods:
  FORCE: {learner: force}
  full-FORCE: {learner: full_force}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings: {network.size: 60, duration.train: 240, duration.test: 120, seeds: 2}
  laptop: {note: "Two seeds, which are too few to decide.", settings: {seeds: 2}}
  reference: &fresh
    note: >-
      200 fresh seeds. On 30 others FORCE failed 7 times, and 100 seeds would tell such a rate from
      15% only about half the time.
    settings: {seed: 2000, seeds: 200}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error. Each dot is a seed.
    x: method
claims:
  - number: 4f
    statement: With the authors' earlier settings, FORCE fails on about 15% of seeds at g = 1.5.
    reading: &reading >-
      The authors' earlier settings, which are a Gaussian matrix of density 0.1 and an update at
      every step.
    published: 15%
    rule: As for 4a.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.failure_rates, published: {FORCE: 0.15}, widest: 0.2, g: 1.5}
  - number: 4g
    statement: With those settings, full-FORCE fails on about 7% of seeds.
    reading: *reading
    published: 7%
    rule: As for 4a.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.failure_rates, published: {full-FORCE: 0.07}, widest: 0.2, g: 1.5}
  - number: 4h
    statement: With those settings, full-FORCE fails less often than FORCE.
    reading: *reading
    published: 7% against 15%
    rule: As for 4e.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.fails_less, own: full-FORCE, rival: FORCE, g: 1.5}
