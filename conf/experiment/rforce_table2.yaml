title: "R-FORCE, Table 2: four sines with trained recurrent weights (RankN)"
paper: rforce
headline: true
description: >-
  The recurrent matrix is trained, and there is no feedback loop. The paper gives no settings for
  this, so the table uses Sussillo and Abbott's all-to-all form with their gain of 1. A second grid
  halves that gain for both matrices, and a third has R-FORCE with its feedback loop, from Table 1.
settings: {target: sines, sweep: g_range, seeds: 8}
methods:
  full-FORCE: {initializer: gaussian, learner: full_force}
  FORCE (RankN): {initializer: gaussian, learner: internal_force}
  R-FORCE (RankN): {initializer: rforce, learner: internal_force}
  R-FORCE: {initializer: rforce}
grids:
  main: {methods: [full-FORCE, FORCE (RankN), R-FORCE (RankN)]}
  half_gain: {settings: {network.feedback_gain: 0.5}, methods: [FORCE (RankN), R-FORCE (RankN)]}
  rank1: {methods: [R-FORCE]}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, sweep: g_three, seeds: 2}
  laptop:
    note: The paper's full protocol. The halved gain, which is our addition, has fewer trials.
    grids: {half_gain: {g: [1.0, 1.8], seeds: 3}}
  paper: {note: "The paper's full protocol, and the same for the halved gain."}
published:
  - {where: {method: full-FORCE, g: 1.0, grid: main}, value: 0.55, ci: 0.46, source: &later "R-FORCE, Table 2"}
  - {where: {method: full-FORCE, g: 1.5, grid: main}, value: 0.092, ci: 0.15, source: *later}
  - {where: {method: full-FORCE, g: 1.8, grid: main}, value: 0.77, ci: 0.059, source: *later}
  - {where: {method: FORCE (RankN), g: 1.0, grid: main}, value: 0.42, ci: 0.056, source: *later}
  - {where: {method: FORCE (RankN), g: 1.5, grid: main}, value: 0.053, ci: 0.093, source: *later}
  - {where: {method: FORCE (RankN), g: 1.8, grid: main}, value: 0.52, ci: 0.06, source: *later}
  - {where: {method: R-FORCE (RankN), g: 1.0, grid: main}, value: 0.097, ci: 0.12, source: *later}
  - {where: {method: R-FORCE (RankN), g: 1.5, grid: main}, value: 0.021, ci: 0.016, source: *later}
  - {where: {method: R-FORCE (RankN), g: 1.8, grid: main}, value: 0.016, ci: 0.009, source: *later}
tables:
  table2:
    _target_: rforce.papers.rforce.tables.by_g
    caption: Test MAE ± its 99% interval, × 100. The last column pools the trials of every g.
    where: {grid: main}
    also_printed:
      - {where: {method: full-FORCE}, value: 0.41, ci: 0.088, source: *later}
      - {where: {method: FORCE (RankN)}, value: 0.32, ci: 0.062, source: *later}
      - {where: {method: R-FORCE (RankN)}, value: 0.027, ci: 0.015, source: *later}
      - {where: {method: full-FORCE, g: 1.0}, value: 0.55, ci: 0.46, source: &arxiv "R-FORCE (arXiv), Table 2"}
      - {where: {method: full-FORCE, g: 1.5}, value: 0.092, ci: 0.15, source: *arxiv}
      - {where: {method: full-FORCE, g: 1.8}, value: 0.767, ci: 0.059, source: *arxiv}
      - {where: {method: full-FORCE}, value: 0.406, ci: 0.0876, source: *arxiv}
      - {where: {method: FORCE (RankN), g: 1.0}, value: 0.47, ci: 0.091, source: *arxiv}
      - {where: {method: FORCE (RankN), g: 1.5}, value: 0.052, ci: 0.13, source: *arxiv}
      - {where: {method: FORCE (RankN), g: 1.8}, value: 0.48, ci: 0.025, source: *arxiv}
      - {where: {method: FORCE (RankN)}, value: 0.309, ci: 0.039, source: *arxiv}
      - {where: {method: R-FORCE (RankN), g: 1.0}, value: 0.097, ci: 0.037, source: *arxiv}
      - {where: {method: R-FORCE (RankN), g: 1.5}, value: 0.021, ci: 0.0048, source: *arxiv}
      - {where: {method: R-FORCE (RankN), g: 1.8}, value: 0.016, ci: 0.027, source: *arxiv}
      - {where: {method: R-FORCE (RankN)}, value: 0.027, ci: 0.017, source: *arxiv}
  gain:
    _target_: rforce.papers.rforce.tables.by_gain
    caption: Median test MAE × 100 and failed trials at both gains, on the seeds that both have.
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Dots are trials, and lines their means.
    where: {grid: main}
claims:
  - number: "10"
    statement: With RankN, R-FORCE beats FORCE and full-FORCE, and beats its own Rank1 result.
    published: over all g, 2.7 against 32, 41 and 3.8; at g = 1.5, 2.1 against 5.3, 9.2 and 3.3 (× 0.01)
    rule: >-
      Its test MAE is lower than each of the three, both over all g and at g = 1.5 (paired t-tests
      over seeds, 95%). Not reproduced if it is significantly higher in any of these.
    cause: >-
      With a gain of 1, R-FORCE beats both rivals over all g, but fails at g = 1.0 and is far worse
      than with its feedback loop. The paper does not give its gain. Halving it brings R-FORCE near
      or below the published errors at the values of g tried, and does not help FORCE (the gain
      table).
    check:
      _target_: rforce.papers.rforce.claims.beats_rivals
      method: R-FORCE (RankN)
      rivals: [FORCE (RankN), full-FORCE, R-FORCE]
      where: {grid: [main, rank1]}
      also_at: 1.5
