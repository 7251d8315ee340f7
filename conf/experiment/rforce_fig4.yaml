title: "R-FORCE, Fig. 4: the matrix's entries, and its Jacobian through a trial"
paper: rforce
description: >-
  One R-FORCE network at g = 1.5 on four sines. It first runs for four periods without learning, to
  show the time before training.
settings: {target: sines, g: 1.5, duration.settle: 480}
methods:
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, duration.settle: 120}
  laptop: {note: "As in the paper, which does not say at which moments it looks."}
  paper: {note: "As in the paper, which does not say at which moments it looks."}
probes:
  spectrum: {}
  entries: {}
  spectra: {settle: [0.3, 0.65, 1.0], train: [0.3, 0.65, 1.0], test: [0.3, 0.65, 1.0]}
figures:
  entries:
    _target_: rforce.papers.rforce.spectra.entries
    caption: Panels A to C. The spectrum, a histogram of the entries, and their normal Q-Q plot.
  jacobian:
    _target_: rforce.papers.rforce.spectra.jacobian_through_time
    caption: >-
      Panel D. The Jacobian's eigenvalues at three moments of each phase, with a close-up of the
      edge of Euler's disc.
claims:
  - number: "8"
    statement: R-FORCE's entries are normal but for a tail of negative ones.
    rule: >-
      From normal scores of −2.5 to 4, the quantiles lie within 0.25 standard deviations of the
      normal line through the quartiles. At −4 they lie more than one below it.
    check:
      _target_: rforce.papers.rforce.claims.normal_but_for_a_tail
      close: 0.25
      far: 1.0
