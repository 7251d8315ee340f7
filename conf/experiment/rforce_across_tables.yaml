title: "R-FORCE: comparisons across its tables and spectra"
paper: rforce
description: >-
  Trials of Tables 1 and 2, of Fig. 3 and of the three spectra, for the claims that compare one
  with another. R-FORCE without a qualifier has the spectrum in its authors' code.
settings: {target: sines, sweep: g_range, seeds: 8}
methods:
  FORCE: {initializer: gaussian}
  FORCE (RankN): {initializer: gaussian, learner: internal_force, target.gain: 0.66205}
  R-FORCE: {initializer: rforce}
  R-FORCE (RankN): {initializer: rforce, learner: internal_force, target.gain: 0.66205}
  R-FORCE (journal): {initializer: rforce, initializer.variant: journal}
  R-FORCE (arXiv): {initializer: rforce, initializer.variant: arxiv}
  B: {initializer: rings, initializer.preset: B}
  E: {initializer: rings, initializer.preset: E}
grids:
  spectra: {methods: [FORCE, R-FORCE (journal), R-FORCE (arXiv)]}
  ranks: {methods: [FORCE, FORCE (RankN), R-FORCE, R-FORCE (RankN)]}
  circle: {settings: {g: [1.2, 1.3, 1.4]}, methods: [FORCE, B]}
  density: {settings: {g: 1.5}, methods: [E]}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, g: [1.5], seeds: 2}
  laptop:
    note: One seed in place of 8, at five values of g in place of 11.
    settings: {seeds: 1}
    grids: {spectra: &few {g: [1.0, 1.3, 1.5, 1.7, 2.0]}, ranks: *few}
  reference:
    note: The paper's full protocol, with 12 seeds in place of 8 for the two ranks, and 16 for the circle.
    grids: {ranks: {seeds: 12}, circle: {seeds: 16}}
  paper: {note: The paper's full protocol.}
claims:
  - number: 2c
    statement: >-
      With the spectrum in the later text, R-FORCE's error over all g is about ten times lower than
      FORCE's.
    published: 15 times lower
    rule: As for 2a, the paired ratio of each seed's mean test MAE over all g is under 1/7.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.tenfold_over_all_g
      own: R-FORCE (journal)
      rivals: [FORCE]
      factor: 7
  - number: 2d
    statement: >-
      With the spectrum in the arXiv text, R-FORCE's error over all g is about ten times lower than
      FORCE's.
    published: 9 times lower
    rule: As for 2a, the paired ratio of each seed's mean test MAE over all g is under 1/7.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.tenfold_over_all_g
      own: R-FORCE (arXiv)
      rivals: [FORCE]
      factor: 7
  - number: 6l
    statement: At g = 1.5, spectrum E is still behind FORCE.
    rule: The paired ratio of FORCE's test MAE to E's is under 1.
    rule_fixed: after
    check: {_target_: rforce.results.checks.lower, own: FORCE, rivals: [E], where: {g: 1.5}}
  - number: 6q
    statement: Where one circle works, its interval is wider than FORCE's (arXiv text).
    rule: Over g from 1.2 to 1.4, the ratio of claim 3b, of FORCE to one circle, is under 1.
    rule_fixed: after
    check: {_target_: rforce.results.checks.lower, own: FORCE, rivals: [B], where: {grid: circle}, spread: true}
  - number: 10c
    statement: Over all g, R-FORCE does better with RankN than with Rank1.
    published: 2.7 against 3.8 (× 0.01)
    rule: >-
      Take each on its own table's target, and divide its error by that target's baseline. The
      paired ratio of each seed's mean over all g is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE (RankN)
      rivals: [R-FORCE]
      over: baseline_mae
  - number: 10d
    statement: It does so at g = 1.5, too.
    published: 2.1 against 3.3 (× 0.01)
    rule: The same ratio at that g is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE (RankN)
      rivals: [R-FORCE]
      where: {g: 1.5}
      over: baseline_mae
  - number: 10k
    statement: R-FORCE gains more from RankN than FORCE does (arXiv text).
    published: twofold, where FORCE gains nothing significant
    rule: >-
      Take each seed's mean test MAE over all g with RankN, over that with Rank1, each relative to
      its baseline. Its paired ratio, of R-FORCE to FORCE, is under 1.
    rule_fixed: after
    check: {_target_: rforce.papers.rforce.claims.gains_more_from_rank_n, rival: FORCE}
