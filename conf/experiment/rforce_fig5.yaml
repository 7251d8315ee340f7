title: "R-FORCE, Fig. 5: R-FORCE learns at every g"
paper: rforce
description: >-
  R-FORCE's spectra and errors on four sines, and its output on three other targets, on which FORCE
  runs too. Transfer-FORCE is our reconstruction from its abstract. R-FORCE has the spectrum in its
  authors' code.
settings: {seeds: 8}
methods:
  FORCE: {initializer: gaussian}
  Transfer-FORCE: {initializer: gaussian, learner: transfer_force}
  R-FORCE: {initializer: rforce}
grids:
  curve: {settings: {target: sines, sweep: g_range}}
  examples:
    settings: {target: [five_sines, square, noisy_sines], sweep: g_three}
    methods: [FORCE, R-FORCE]
  more_seeds: {settings: {target: sines, g: 1.7}, methods: [R-FORCE], adds_to: curve}
  more_force: {settings: {target: sines, g: 1.1}, methods: [FORCE], adds_to: curve}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, sweep: g_three, seeds: 1, learner.driven_steps: 600}
    grids: {more_seeds: null, more_force: null}
  laptop:
    note: The paper's full protocol, with 3 seeds for each example where it shows one.
    grids: {examples: {seeds: 3}, more_seeds: null, more_force: null}
  reference:
    note: >-
      The paper's full protocol, with 16 seeds in place of 8 or of one example, and 64 for R-FORCE
      at g = 1.7 and for FORCE at g = 1.1, where the outcome differs most between seeds.
    settings: {seeds: 16}
    grids:
      more_seeds: {seed: 16, seeds: 48}
      more_force: {seed: 16, seeds: 48}
  paper:
    note: The paper's full protocol, and the example targets at every g with 8 seeds.
    grids: {examples: {sweep: g_range}, more_seeds: null, more_force: null}
probes:
  spectrum: {seeds: 1, where: {grid: curve, method: R-FORCE, g: [1.0, 1.5, 1.8]}}
  spectra: {matrices: [extended, jacobian], seeds: 1, where: {grid: curve, method: R-FORCE, g: [1.0, 1.5, 1.8]}}
tables:
  stability:
    _target_: rforce.papers.rforce.tables.stability
    caption: >-
      The Jacobian's eigenvalues at the end of training, for the first seed. R-FORCE has the spectrum
      in its authors' code.
    where: {seed: 0}
  noisy:
    _target_: rforce.papers.rforce.tables.drift_and_shape
    caption: >-
      R-FORCE on the noisy target, for the first three seeds. drift is the relative error of the
      output's period, and shape_mae the error that is left once it is aligned with the target.
      R-FORCE has the spectrum in its authors' code.
    where: {method: R-FORCE, target: noisy_sines, g: [1.0, 1.5, 1.8], seed: [0, 1, 2]}
figures:
  spectra:
    _target_: rforce.papers.rforce.figures.before_and_after_training
    caption: >-
      Panel A. Eigenvalues of the recurrent matrix, and of the extended matrix and the Jacobian at
      the end of training.
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Panel B. Test error against g. Dots are trials, and lines their means.
    where: {grid: curve}
  training:
    _target_: rforce.papers.rforce.figures.train_and_test_errors
    caption: Panel B of the arXiv text. R-FORCE's trials and their means, and FORCE's mean test error.
    where: {grid: curve, method: R-FORCE}
    rivals: [FORCE]
  examples:
    _target_: rforce.papers.rforce.figures.examples
    caption: Panel C. The end of training and the start of the test, for the first seed.
    where: {grid: examples, method: R-FORCE}
claims:
  - number: 1a
    statement: On four sines, FORCE works only for g of about 1.3 to 1.5.
    rule: Most seeds learn at some g from 1.2 to 1.6, and most fail at each g outside.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.works_only_between
      where: {method: FORCE, grid: [curve, more_force]}
      low: 1.2
      high: 1.6
    rival: {where: {method: R-FORCE, grid: curve}}
  - number: 1b
    statement: FORCE fails at g = 1.0 and 1.8 on the three other targets too.
    rule: Most seeds fail, on each target and at both values.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.most_fail
      where: {method: FORCE, grid: examples, g: [1.0, 1.8]}
      each: [target, g]
    rival: {where: {method: R-FORCE, grid: examples, g: [1.0, 1.8]}}
  - number: 1c
    statement: >-
      With the spectrum in the authors' code, R-FORCE works on four sines at every g from 1 to 2.
    rule: Most seeds learn at each g.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.most_learn
      where: {method: R-FORCE, target: sines}
      each: [target, g]
    rival: {where: {method: FORCE, target: sines}}
  - number: 1d
    statement: R-FORCE learns five sines and the square wave at g = 1.0, 1.5 and 1.8.
    published: one network for each
    rule: Over a fifth of the seeds learn, on each target and at each value.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.one_learns
      where: {method: R-FORCE, target: [five_sines, square], g: [1.0, 1.5, 1.8]}
      each: [target, g]
    rival: {where: {method: FORCE, target: [five_sines, square], g: [1.0, 1.5, 1.8]}}
  - number: 1g
    statement: FORCE learns five sines and the square wave at g = 1.5 (Fig. 2C).
    published: one network for each
    rule: Over a fifth of the seeds learn, on each target.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.one_learns
      where: {method: FORCE, target: [five_sines, square], g: 1.5}
      each: [target]
  - number: 1h
    statement: At g = 1.0, FORCE follows the three other targets in training, and loses them in the test.
    rule: On each target, most seeds fail after a training MAE of under half the best constant's.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.follows_only_in_training
      where: {method: FORCE, grid: examples, g: 1.0}
    rival: {where: {method: R-FORCE, grid: examples, g: 1.0}}
  - number: "5"
    statement: R-FORCE learns the noisy target at g = 1.0, 1.5 and 1.8.
    published: one network for each
    rule: Over a fifth of the seeds learn at each value, scored against the clean signal.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.one_learns
      where: {method: R-FORCE, target: noisy_sines, g: [1.0, 1.5, 1.8]}
      each: [g]
    rival: {where: {method: FORCE, target: noisy_sines, g: [1.0, 1.5, 1.8]}}
  - number: 5b
    statement: FORCE can fail on the noisy target even at g = 1.5 (Fig. 2C).
    published: in one network
    rule: Over a fifth of the seeds fail.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.one_fails
      where: {method: FORCE, target: noisy_sines, g: 1.5}
    rival: {where: {method: R-FORCE, target: noisy_sines, g: 1.5}}
  - number: 5c
    statement: FORCE's error at g = 1.5 without noise in the target, against that with it.
    rule: None.
    check: {_target_: rforce.results.checks.lower, own: {target: sines}, rivals: [{target: noisy_sines}], where: {method: FORCE, g: 1.5}}
    note: >-
      The paper says that noise "dampens" FORCE's performance, in contrast to R-FORCE's. But it raises
      the error of both, and 5 and 5b judge whether they learn.
