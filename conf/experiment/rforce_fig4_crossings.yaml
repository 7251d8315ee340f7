title: "R-FORCE, Fig. 4D: the Jacobian along a period, over many seeds"
paper: rforce
description: >-
  The networks of rforce_fig4, with the Jacobian's eigenvalues at six even moments of the last period
  before training, in training and in the test. R-FORCE has the spectrum in its authors' code.
settings: {target: sines, g: 1.5, duration.settle: 480}
methods:
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings: {network.size: 60, duration.train: 240, duration.test: 120, duration.settle: 120}
  laptop: {note: "One seed, which is too few to decide."}
  reference: &fresh
    note: 17 fresh seeds, the fewest that can refute what one network shows.
    settings: {seed: 2000, seeds: 17}
  paper: *fresh
probes:
  spectra:
    settle: [0.75, 0.8, 0.85, 0.9, 0.95, 1.0]
    train: &last_period [0.9167, 0.9333, 0.95, 0.9667, 0.9833, 1.0]
    test: *last_period
figures:
  edge:
    _target_: rforce.papers.rforce.figures.right_edge
    caption: The largest real part of the Jacobian's eigenvalues. Each line is a seed.
claims:
  - number: 9d
    statement: >-
      The Jacobian's rightmost eigenvalues cross the edge of stability back and forth (Fig. 4D).
    published: in training and in the test, in one network
    rule: >-
      On over a fifth of the seeds, the count of eigenvalues outside Euler's disc both rises and falls
      within the last period of training, and within that of the test.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.modes_cross}
  - number: 9e
    statement: Before training they move much less (Fig. 4D).
    published: not visibly, in one network
    rule: >-
      Take the range of the largest real part over a phase's last period. On over a fifth of the
      seeds, that before training is under a third of that in training.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.still_before_training, factor: 3}
