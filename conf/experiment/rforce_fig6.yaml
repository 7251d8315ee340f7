title: "R-FORCE, Fig. 6: the activity of three units"
paper: rforce
description: >-
  FORCE and R-FORCE on four sines. Each network first runs for four periods without learning. Units
  are interchangeable, so the first three are a random choice. R-FORCE has the spectrum in its
  authors' code.
settings: {target: sines, sweep: g_three, duration.settle: 480}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, duration.settle: 120}
  laptop: {note: As in the paper.}
  reference: {note: As in the paper.}
  paper: {note: As in the paper.}
probes:
  units: {count: 3}
figures:
  units:
    _target_: rforce.papers.rforce.figures.unit_activity
    caption: The rates of three units before training, during it and in the test.
claims:
  - number: "13"
    statement: >-
      At g = 1.8, R-FORCE's units follow the target's period and FORCE's are noisy (Fig. 6).
    rule: None yet.
    check:
      _target_: rforce.results.checks.no_verdict_yet
      reason: The figure has three units of one network for each method, and no score measures this.
