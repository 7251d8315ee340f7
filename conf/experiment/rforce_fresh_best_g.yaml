title: "R-FORCE against FORCE at FORCE's best g, on fresh seeds"
paper: rforce
description: >-
  The confirmation of the comparison in rforce_failures, on whose seeds FORCE's mean error on four
  sines is lowest at g = 1.4. R-FORCE has the spectrum in its authors' code.
settings: {target: sines, g: 1.4}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings: {network.size: 60, duration.train: 240, duration.test: 120, seeds: 2}
  laptop: {note: "The 8 seeds of Table 1, which are neither fresh nor enough.", settings: {seeds: 8}}
  reference: &fresh
    note: 300 fresh seeds, four times as many as the first look tested.
    settings: {seed: 2000, seeds: 300}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error. Each dot is a seed.
    x: method
claims:
  - number: 3a
    statement: R-FORCE has a lower error than FORCE even at FORCE's best g.
    published: at g = 1.5, 3.3 against 12 (× 0.01)
    rule: At g = 1.4, which other seeds chose, the paired ratio of test MAEs is under 1.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: R-FORCE, rivals: [FORCE]}
  - number: 3b
    statement: Its errors are less spread there, too.
    published: at g = 1.5, ± 1.9 against ± 11 (× 0.01)
    rule: >-
      At the same g, take the median distance between the errors of two seeds. R-FORCE's over
      FORCE's is under 1.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: R-FORCE, rivals: [FORCE], spread: true}
