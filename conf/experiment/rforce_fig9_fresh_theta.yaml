title: "R-FORCE, Fig. 9A: Theta neurons at each method's best G, on fresh seeds"
paper: rforce
description: >-
  The confirmation of rforce_fig9_theta, at the values of G that rforce_fig9_best_gains chose on
  other seeds. R-FORCE has the spectrum in its authors' code.
settings: {network: theta, target: sine, target.frequency: 1.0}
methods:
  FORCE: {initializer: gaussian, network.coupling: 35.0}
  R-FORCE: {initializer: rforce, network.coupling: 53.5}
scales:
  quick:
    note: A smoke test, with 60 neurons and half a second in all.
    settings: {network.size: 60, seeds: 2, duration: {settle: 0.1, train: 0.2, test: 0.2}}
  laptop: {note: "Two seeds, which are too few to decide.", settings: {seeds: 2}}
  reference: &fresh
    note: >-
      240 fresh seeds, which give an interval of about ± 11%. If the true ratio is 0.7, they confirm
      it 19 times in 20.
    settings: {seed: 2016, seeds: 240}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error. Each dot is a seed.
    x: method
claims:
  - number: 12b
    statement: On Theta neurons R-FORCE has about 30% less error than FORCE, each at its best G.
    published: FORCE 0.193, R-FORCE 0.122
    rule: >-
      At the values of G that other seeds chose, 35 for FORCE and 53.5 for R-FORCE, the paired ratio
      of test MAEs is under 0.85.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: R-FORCE, rivals: [FORCE], limit: 0.85}
  - number: 12h
    statement: On Theta neurons R-FORCE is the more reliable, too, each at its best G.
    rule: At those values of G, the ratio of claim 3b is under 1.
    rule_fixed: after
    check: {_target_: rforce.results.checks.lower, own: R-FORCE, rivals: [FORCE], spread: true}
