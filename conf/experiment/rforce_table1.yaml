title: "R-FORCE, Table 1: four sines with a feedback loop (Rank1)"
paper: rforce
headline: true
description: >-
  FORCE, Transfer-FORCE and R-FORCE learn four sines with 1000 units at eleven values of g.
  Transfer-FORCE is our reconstruction from its abstract, so its rows say little about the original.
  R-FORCE has the spectrum in its authors' code.
settings: {target: sines, sweep: g_range, seeds: 8}
methods:
  FORCE: {initializer: gaussian}
  Transfer-FORCE: {initializer: gaussian, learner: transfer_force}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, sweep: g_three, seeds: 2, learner.driven_steps: 600}
  laptop: {note: The paper's full protocol.}
  reference:
    note: The paper's full protocol, with 16 seeds in place of 8.
    settings: {seeds: 16}
  paper: {note: The paper's full protocol.}
published:
  - {where: {method: FORCE, g: 1.0}, value: 0.82, ci: 0.1, source: &later "R-FORCE, Table 1"}
  - {where: {method: FORCE, g: 1.5}, value: 0.12, ci: 0.11, source: *later}
  - {where: {method: FORCE, g: 1.8}, value: 0.89, ci: 0.078, source: *later}
  - {where: {method: Transfer-FORCE, g: 1.0}, value: 0.86, ci: 0.086, source: *later}
  - {where: {method: Transfer-FORCE, g: 1.5}, value: 0.055, ci: 0.09, source: *later}
  - {where: {method: Transfer-FORCE, g: 1.8}, value: 0.92, ci: 0.29, source: *later}
  - {where: {method: R-FORCE, g: 1.0}, value: 0.075, ci: 0.053, source: *later}
  - {where: {method: R-FORCE, g: 1.5}, value: 0.033, ci: 0.019, source: *later}
  - {where: {method: R-FORCE, g: 1.8}, value: 0.044, ci: 0.054, source: *later}
tables:
  table1:
    _target_: rforce.papers.rforce.tables.by_g
    caption: >-
      Test MAE ± its 99% interval, × 100. The last column pools the trials of every g. The published
      Transfer-FORCE figures are of the original method. R-FORCE has the spectrum in its authors'
      code.
    also_printed:
      - {where: {method: FORCE}, value: 0.56, ci: 0.11, source: *later}
      - {where: {method: Transfer-FORCE}, value: 0.63, ci: 0.15, source: *later}
      - {where: {method: R-FORCE}, value: 0.038, ci: 0.016, source: *later}
      - {where: {method: FORCE, g: 1.0}, value: 0.82, ci: 0.032, source: &arxiv "R-FORCE (arXiv), Table 1"}
      - {where: {method: FORCE, g: 1.5}, value: 0.12, ci: 0.036, source: *arxiv}
      - {where: {method: FORCE, g: 1.8}, value: 0.82, ci: 0.032, source: *arxiv}
      - {where: {method: FORCE}, value: 0.556, ci: 0.1087, source: *arxiv}
      - {where: {method: R-FORCE, g: 1.0}, value: 0.1, ci: 0.22, source: *arxiv}
      - {where: {method: R-FORCE, g: 1.5}, value: 0.053, ci: 0.084, source: *arxiv}
      - {where: {method: R-FORCE, g: 1.8}, value: 0.084, ci: 0.17, source: *arxiv}
      - {where: {method: R-FORCE}, value: 0.063, ci: 0.03, source: *arxiv}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Dots are trials, and lines their means.
claims:
  - number: 2a
    statement: >-
      With the spectrum in the authors' code, R-FORCE's error over all g is about ten times lower
      than FORCE's.
    published: 15 times lower
    rule: The paired ratio of each seed's mean test MAE over all g is under 1/7.
    rule_fixed: midway
    check: {_target_: rforce.papers.rforce.claims.tenfold_over_all_g, rivals: [FORCE], factor: 7}
  - number: 2b
    statement: It is about ten times lower than Transfer-FORCE's.
    published: 17 times lower
    rule: None. The figures are those of claim 2a's rule.
    check:
      _target_: rforce.papers.rforce.claims.tenfold_over_all_g
      rivals: [Transfer-FORCE]
      factor: 7
    not_testable: >-
      Transfer-FORCE is our reconstruction from its abstract, so its errors say nothing about the
      original.
  - number: 2e
    statement: With the spectrum in the authors' code, it is lower than FORCE's at each g of Table 1.
    published: 7.5, 3.3 and 4.4 against 82, 12 and 89 (× 0.01)
    rule: The paired ratio of test MAEs is under 1 at g = 1.0, 1.5 and 1.8.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.lower_at_each_g
      rival: FORCE
      gs: [1.0, 1.5, 1.8]
  - number: 2f
    statement: With that spectrum, its interval is tighter than FORCE's at each of them, too.
    published: ± 5.3, 1.9 and 5.4 against ± 10, 11 and 7.8 (× 0.01)
    rule: The ratio of claim 3b is under 1 at g = 1.0, 1.5 and 1.8.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.lower_at_each_g
      rival: FORCE
      gs: [1.0, 1.5, 1.8]
      spread: true
  - number: 3c
    statement: R-FORCE has a lower error than Transfer-FORCE even at that method's best g.
    published: at g = 1.5, 3.3 ± 1.9 against 5.5 ± 9.0 (× 0.01)
    rule: None. The figures are those of claim 3a's rule.
    check: {_target_: rforce.papers.rforce.claims.better_at_their_best, rivals: [Transfer-FORCE]}
    not_testable: >-
      Transfer-FORCE is our reconstruction from its abstract, so its errors say nothing about the
      original.
