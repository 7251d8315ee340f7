title: "R-FORCE, introduction: how often FORCE and full-FORCE fail"
paper: rforce
description: >-
  The paper quotes two failure rates without a protocol. Here both methods learn four sines over the
  range of g that it calls optimal, and a trial fails if its test MAE is above half the baseline's.
  R-FORCE runs beside them, to be compared with FORCE at its best. R-FORCE has the spectrum in its
  authors' code.
settings: {target: sines, initializer: gaussian, g: [1.3, 1.4, 1.5], seeds: 100}
methods:
  FORCE: {learner: force}
  full-FORCE: {learner: full_force}
  R-FORCE: {initializer: rforce, learner: force}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, seeds: 2}
  laptop:
    note: The 8 seeds of Tables 1 and 2, which are too few to confirm a rate.
    settings: {seeds: 8}
  reference: {note: "100 seeds, of which the first 25 choose the best g and the others test it."}
  paper: {note: 100 seeds.}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Dots are trials, and lines their means.
claims:
  - number: 3a
    statement: R-FORCE has a lower error than FORCE even at FORCE's best g.
    published: at g = 1.5, 3.3 against 12 (× 0.01)
    rule: >-
      The first quarter of the seeds chooses the g at which FORCE's mean test MAE is lowest. On the
      others, the paired ratio at that g is under 1.
    rule_fixed: midway
    check: {_target_: rforce.papers.rforce.claims.better_at_their_best, rivals: [FORCE]}
    awaits: rforce_fresh_best_g
  - number: 3b
    statement: Its errors are less spread there, too.
    published: at g = 1.5, ± 1.9 against ± 11 (× 0.01)
    rule: >-
      At the same g and on the same seeds, take the median distance between the errors of two seeds.
      R-FORCE's over FORCE's is under 1.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.better_at_their_best
      rivals: [FORCE]
      spread: true
    awaits: rforce_fresh_best_g
  - number: 4a
    statement: At g = 1.5, which the paper calls its best, FORCE fails on about 15% of seeds.
    published: 15%
    rule: >-
      The interval of the failure rate holds the published one and is at most 20 points wide. It is
      refuted if the interval leaves the published rate out.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.failure_rates
      published: {FORCE: 0.15}
      widest: 0.2
      g: 1.5
    awaits: rforce_fresh_failures
  - number: 4b
    statement: At g = 1.5, full-FORCE fails on about 7% of seeds.
    published: 7%
    rule: As for 4a.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.failure_rates
      published: {full-FORCE: 0.07}
      widest: 0.2
      g: 1.5
    awaits: rforce_fresh_failures
  - number: 4c
    statement: FORCE's rate of failure over g = 1.3 to 1.5.
    rule: None.
    check:
      _target_: rforce.papers.rforce.claims.failure_rates
      published: {FORCE: 0.15}
      widest: 0.2
    note: >-
      The mean meets the published 15%, and the arXiv text's "most optimal regime" may be this whole
      range. But the later text speaks of the best setup, the three rates differ widely, and this
      reading was taken up with them known.
  - number: 4d
    statement: full-FORCE's rate of failure over g = 1.3 to 1.5.
    rule: None.
    check:
      _target_: rforce.papers.rforce.claims.failure_rates
      published: {full-FORCE: 0.07}
      widest: 0.2
    note: As for 4c, with the published 7%.
  - number: 4e
    statement: At g = 1.5, full-FORCE fails less often than FORCE.
    published: 7% against 15%
    rule: Of the seeds at which just one of them fails, that is FORCE on most.
    rule_fixed: after
    check: {_target_: rforce.papers.rforce.claims.fails_less, own: full-FORCE, rival: FORCE, g: 1.5}
    awaits: rforce_fresh_failures
