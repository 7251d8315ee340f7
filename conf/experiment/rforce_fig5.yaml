title: "R-FORCE, Fig. 5: R-FORCE learns at every g"
paper: rforce
description: >-
  R-FORCE's spectra and errors on four sines, and its output on three other targets, on which FORCE
  runs too. Transfer-FORCE is our reconstruction from its abstract.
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
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, sweep: g_three, seeds: 1, learner.driven_steps: 600}
  laptop:
    note: The paper's full protocol, with 3 seeds for each example where it shows one.
    grids: {examples: {seeds: 3}}
  paper:
    note: The paper's full protocol, and the example targets at every g with 8 seeds.
    grids: {examples: {sweep: g_range}}
probes:
  spectrum: {seeds: 1, where: {grid: curve, method: R-FORCE, g: [1.0, 1.5, 1.8]}}
  spectra: {matrices: [extended, jacobian], seeds: 1, where: {grid: curve, method: R-FORCE}}
tables:
  stability:
    _target_: rforce.papers.rforce.tables.stability
    caption: The Jacobian's eigenvalues at the end of training, for the first seed.
  noisy:
    _target_: rforce.papers.rforce.tables.drift_and_shape
    caption: >-
      R-FORCE on the noisy target. drift is the relative error of the output's period, and shape_mae
      the error that is left once it is aligned with the target.
    where: {method: R-FORCE, target: noisy_sines, g: [1.0, 1.5, 1.8]}
figures:
  spectra:
    _target_: rforce.papers.rforce.spectra.before_and_after_training
    caption: >-
      Panel A. Eigenvalues of the recurrent matrix, and of the extended matrix and the Jacobian at
      the end of training.
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Panel B. Test error against g. Dots are trials, and lines their means.
    where: {grid: curve}
  examples:
    _target_: rforce.papers.rforce.figures.examples
    caption: Panel C. The end of training and the start of the test, for the first seed.
    where: {grid: examples, method: R-FORCE}
claims:
  - number: "1"
    statement: FORCE works only for g of about 1.3 to 1.5, on every target; R-FORCE works from 1 to 2.
    rule: >-
      A method works where most of at least 3 seeds succeed. FORCE works at some g from 1.2 to 1.6
      and, on each target, at none outside. R-FORCE works at every g on each target.
    cause: >-
      It holds on the three clean targets. The exception is R-FORCE on the noisy one at g = 1.5: see
      claim 5.
    check:
      _target_: rforce.papers.rforce.claims.narrow_against_wide
      low: 1.2
      high: 1.6
  - number: "5"
    statement: R-FORCE learns the noisy target at g = 1.0, 1.5 and 1.8.
    rule: At each of these, most of at least 3 seeds succeed against the clean signal.
    cause: >-
      The trials that fail have learned the shape, but with a period that is slightly off, so they
      drift out of phase over the twelve test periods (the noisy table). The first few periods look
      right. Three seeds say little about how often this happens.
    check:
      _target_: rforce.papers.rforce.claims.works_at_every_g
      where: {method: R-FORCE, target: noisy_sines, g: [1.0, 1.5, 1.8]}
  - number: "9"
    statement: After training, few of R-FORCE's Jacobian eigenvalues lie outside the stability region, at any g.
    rule: At every g, at most 2% lie outside Euler's disc at the last step of training (first seed).
    cause: >-
      The rule is missed narrowly, at g = 1.2 alone, in a trial that learns very well. The count at
      one moment changes along the cycle (rforce_fig4) and says little about the error; FORCE's is
      small too (rforce_fig2).
    check:
      _target_: rforce.papers.rforce.claims.few_unstable_modes
      most: 0.02
