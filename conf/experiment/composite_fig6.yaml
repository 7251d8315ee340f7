title: "Composite FORCE, Fig. 6: the activity of three units"
paper: composite
description: Three units of the first seed's network over the first 500 steps of composite RLS.
metric: test_mse
settings: {network: esn, target: mackey_glass, target.must_beat: constant}
methods:
  Composite FORCE: {learner: composite}
scales:
  quick: {note: 200 steps of training., settings: {duration.train: 20, duration.test: 20}}
  laptop: {note: The paper's protocol.}
  reference: {note: The paper's protocol.}
  paper: {note: The paper's protocol.}
probes:
  units: {count: 3, interval: 0.1, phases: [train]}
figures:
  units:
    _target_: rforce.papers.composite.units
    caption: Each unit's state x, and the filtered rate r that the readout sees.
claims:
  - number: "5"
    statement: The units' activity is not periodic (Fig. 6).
    rule: None yet.
    check:
      _target_: rforce.results.checks.no_verdict_yet
      reason: >-
        The figure has three units of one seed over 500 steps, which is about one cycle of the series.
