title: "R-FORCE, Table 2: four sines with trained recurrent weights (RankN)"
paper: rforce
headline: true
description: >-
  The recurrent matrix is trained, and there is no feedback loop. The paper gives no settings for
  this, so RankN follows Sussillo and Abbott's all-to-all script, whose target has a peak of 0.662.
  R-FORCE with its feedback loop runs on the same target. full-FORCE keeps the peak of 1, since its
  teacher needs that drive. Errors are in each target's units. R-FORCE has the spectrum in its
  authors' code.
settings: {target: sines, target.gain: 0.66205, sweep: g_range, seeds: 8}
methods:
  full-FORCE: {initializer: gaussian, learner: full_force, target.gain: 1.0}
  FORCE (RankN): {initializer: gaussian, learner: internal_force}
  R-FORCE (RankN): {initializer: rforce, learner: internal_force}
  R-FORCE: {initializer: rforce}
grids:
  main: {methods: &table [full-FORCE, FORCE (RankN), R-FORCE (RankN)]}
  more_seeds: {settings: {g: 1.5}, methods: *table, adds_to: main}
  rank1: {methods: [R-FORCE]}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, sweep: g_three, seeds: 2}
    grids: {more_seeds: null}
  laptop: {note: The paper's full protocol., grids: {more_seeds: null}}
  reference:
    note: The paper's full protocol, with 12 seeds in place of 8, and 48 for the claim at g = 1.5.
    settings: {seeds: 12}
    grids:
      more_seeds: {seed: 12, seeds: 36}
  paper: {note: The paper's full protocol., grids: {more_seeds: null}}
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
    caption: >-
      Test MAE ± its 99% interval, × 100. The last column pools the trials of every g. Our target has
      a peak of 1 for full-FORCE, and of 0.662 for the others. R-FORCE has the spectrum in its
      authors' code.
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
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: >-
      Test error against g. Dots are trials, and lines their means. The target has a peak of 1 for
      full-FORCE, and of 0.662 for the others.
    where: {grid: main}
claims:
  - number: 10a
    statement: With RankN, R-FORCE beats FORCE and full-FORCE over all g.
    published: 2.7 against 32 and 41 (× 0.01)
    rule: >-
      Divide each error by its target's baseline. The paired ratio of each seed's mean over all g is
      under 1, against each.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE (RankN)
      rivals: [FORCE (RankN), full-FORCE]
      where: {grid: main}
      over: baseline_mae
  - number: 10b
    statement: It beats them at g = 1.5, which the paper calls their best.
    published: 2.1 against 5.3 and 9.2 (× 0.01)
    rule: The same ratio at that g is under 1, against each.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE (RankN)
      rivals: [FORCE (RankN), full-FORCE]
      where: {g: 1.5}
      over: baseline_mae
  - number: 10e
    statement: Its interval is tighter than theirs at g = 1.5.
    published: ± 1.6 against ± 9.3 and ± 15 (× 0.01)
    rule: The ratio of claim 3b, for the errors over their baselines, is under 1 against each.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE (RankN)
      rivals: [FORCE (RankN), full-FORCE]
      where: {g: 1.5}
      over: baseline_mae
      spread: true
  - number: 10f
    statement: With RankN, on the lowered target, R-FORCE works at every g from 1 to 2.
    rule: Most seeds learn at each g.
    rule_fixed: after
    check: {_target_: rforce.results.checks.most_learn, where: {method: R-FORCE (RankN)}, each: [g]}
    rival: {where: {method: FORCE (RankN)}}
  - number: 10g
    statement: With RankN, FORCE works only for g of about 1.3 to 1.5.
    rule: Most seeds learn at some g from 1.2 to 1.6, and most fail at each g outside.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.works_only_between
      where: {method: FORCE (RankN), grid: main}
      low: 1.2
      high: 1.6
    rival: {where: {method: R-FORCE (RankN), grid: main}}
  - number: 10h
    statement: full-FORCE works over a wider range of g than FORCE with RankN.
    published: 1.1 to 1.5 against 1.3 to 1.5
    rule: >-
      Take each on its own target. The paired ratio of the shares of the values of g at which a seed
      fails is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: full-FORCE
      rivals: [FORCE (RankN)]
      where: {grid: main}
      metric: failed
  - number: 10j
    statement: full-FORCE works for g from 1.1 to 1.5.
    rule: Most seeds learn at each of those values.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.most_learn
      where: {method: full-FORCE, g: &range [1.1, 1.2, 1.3, 1.4, 1.5]}
      each: [g]
    rival: {where: {method: FORCE (RankN), g: *range}}
  - number: 10i
    statement: RankN against Rank1, both on the lowered target.
    rule: None.
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE (RankN)
      rivals: [R-FORCE]
      where: {grid: [main, rank1]}
    note: >-
      The paper compares its Tables 1 and 2, as 10c and 10d do. The lowered target handicaps Rank1.
