title: "R-FORCE, Table 2: RankN on the target of Table 1"
paper: rforce
description: >-
  A second reading of rforce_table2, in which every method has the target with a peak of 1. RankN
  keeps its gain of 1, so its units are driven 1.5 times as hard. R-FORCE has the spectrum in its
  authors' code.
settings: {target: sines, sweep: g_range}
methods:
  full-FORCE: {initializer: gaussian, learner: full_force}
  FORCE: {initializer: gaussian}
  FORCE (RankN): {initializer: gaussian, learner: internal_force}
  R-FORCE: {initializer: rforce}
  R-FORCE (RankN): {initializer: rforce, learner: internal_force}
grids:
  ranks: {}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings: {network.size: 60, duration.train: 240, duration.test: 120, g: [1.5], seeds: 2}
  laptop:
    note: One seed in place of 8, at three values of g in place of 11.
    settings: {sweep: g_three, seeds: 1}
  reference: &fresh
    note: The paper's full protocol, with 12 fresh seeds in place of 8.
    settings: {seed: 3000, seeds: 12}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Dots are trials, and lines their means.
claims:
  - number: 10l
    statement: With RankN and a peak of 1, R-FORCE beats FORCE and full-FORCE over all g.
    reading: &peak RankN has a gain of 1 on the target of Table 1, and not on the lowered one.
    published: 2.7 against 32 and 41 (× 0.01)
    rule: The paired ratio of each seed's mean test MAE over all g is under 1, against each.
    rule_fixed: before
    check: &lower
      _target_: rforce.results.checks.lower
      own: R-FORCE (RankN)
      rivals: [FORCE (RankN), full-FORCE]
  - number: 10m
    statement: With that peak, it beats them at g = 1.5.
    reading: *peak
    published: 2.1 against 5.3 and 9.2 (× 0.01)
    rule: The same ratio at that g is under 1, against each.
    rule_fixed: before
    check: {<<: *lower, where: {g: 1.5}}
  - number: 10n
    statement: With that peak, its interval is tighter than theirs at g = 1.5.
    reading: *peak
    published: ± 1.6 against ± 9.3 and ± 15 (× 0.01)
    rule: The ratio of claim 3b is under 1 against each.
    rule_fixed: before
    check: {<<: *lower, where: {g: 1.5}, spread: true}
  - number: 10o
    statement: With that peak, R-FORCE does better with RankN than with Rank1 over all g.
    reading: *peak
    published: 2.7 against 3.8 (× 0.01)
    rule: The paired ratio of each seed's mean test MAE over all g is under 1.
    rule_fixed: before
    check: {<<: *lower, rivals: [R-FORCE]}
  - number: 10p
    statement: With that peak, it does so at g = 1.5, too.
    reading: *peak
    published: 2.1 against 3.3 (× 0.01)
    rule: The same ratio at that g is under 1.
    rule_fixed: before
    check: {<<: *lower, rivals: [R-FORCE], where: {g: 1.5}}
  - number: 10q
    statement: With RankN and that peak, R-FORCE works at every g from 1 to 2.
    reading: *peak
    rule: Most seeds learn at each g.
    rule_fixed: before
    check: {_target_: rforce.results.checks.most_learn, where: {method: R-FORCE (RankN)}, each: [g]}
    rival: {where: {method: FORCE (RankN)}}
  - number: 10r
    statement: With RankN and that peak, FORCE works only for g of about 1.3 to 1.5.
    reading: *peak
    rule: Most seeds learn at some g from 1.2 to 1.6, and most fail at each g outside.
    rule_fixed: before
    check:
      _target_: rforce.papers.rforce.claims.works_only_between
      where: {method: FORCE (RankN)}
      low: 1.2
      high: 1.6
    rival: {where: {method: R-FORCE (RankN)}}
  - number: 10s
    statement: With that peak, full-FORCE works over a wider range of g than FORCE with RankN.
    reading: *peak
    published: 1.1 to 1.5 against 1.3 to 1.5
    rule: The paired ratio of the shares of the values of g at which a seed fails is under 1.
    rule_fixed: before
    check: {<<: *lower, own: full-FORCE, rivals: [FORCE (RankN)], metric: failed}
  - number: 10t
    statement: With that peak, R-FORCE gains more from RankN than FORCE does (arXiv text).
    reading: *peak
    published: twofold, where FORCE gains nothing significant
    rule: As for 10k.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.gains_more_from_rank_n, rival: FORCE}
