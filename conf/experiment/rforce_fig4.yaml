title: "R-FORCE, Fig. 4: the matrix's entries, and its Jacobian through a trial"
paper: rforce
description: >-
  R-FORCE at g = 1.5 on four sines. A network first runs for four periods without learning, to show
  the time before training. The paper does not say at which moments it looks. R-FORCE has the
  spectrum in its authors' code.
settings: {target: sines, g: 1.5, duration.settle: 480}
methods:
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, duration.settle: 120}
  laptop:
    note: As in the paper, with the entries of 6 matrices where it shows one.
    settings: {seeds: 6}
  reference:
    note: As in the paper, with the entries of 10 matrices where it shows one.
    settings: {seeds: 10}
  paper:
    note: As in the paper, with the entries of 20 matrices where it shows one.
    settings: {seeds: 20}
probes:
  spectrum: {seeds: 1}
  entries: {}
  spectra: {seeds: 1, settle: [0.3, 0.65, 1.0], train: [0.3, 0.65, 1.0], test: [0.3, 0.65, 1.0]}
figures:
  entries:
    _target_: rforce.papers.rforce.figures.entries
    caption: Panels A to C. The spectrum, a histogram of the entries, and their normal Q-Q plot.
  jacobian:
    _target_: rforce.papers.rforce.figures.jacobian_through_time
    caption: >-
      Panel D. The Jacobian's eigenvalues at three moments of each phase, with a close-up of the
      edge of Euler's disc.
claims:
  - number: "8"
    statement: R-FORCE's entries are normal but for a tail of negative ones.
    rule: >-
      On most seeds, the quantiles from normal scores of −2.5 to 4 lie within 0.25 standard
      deviations of the normal line through the quartiles, and at −4 more than one below it.
    rule_fixed: midway
    check: {_target_: rforce.papers.rforce.claims.normal_but_for_a_tail, close: 0.25, far: 1.0}
