title: "Composite FORCE, Fig. 6: the activity of three units"
paper: composite
description: Three units of the first seed's network over the first 500 steps of composite RLS.
metric: test_mse
settings: {network: esn, target: mackey_glass, target.must_beat: constant}
methods:
  Composite FORCE: {learner: composite}
grids:
  shown: {}
  fresh: {}
scales:
  quick:
    note: 200 steps of training.
    settings: {duration.train: 20, duration.test: 20}
  laptop:
    note: The paper's protocol.
  reference: &fresh
    note: The paper's protocol, and 40 fresh seeds for the claim.
    grids: {fresh: {seed: 2000, seeds: 40}}
  paper: *fresh
probes:
  units: {count: 3, interval: 0.1, phases: [train]}
figures:
  units:
    _target_: rforce.papers.composite.units
    caption: Each unit's state x, and the filtered rate r that the readout sees.
claims:
  - number: "5"
    statement: The units' activity is not periodic (Fig. 6).
    published: for three units of one network
    rule: >-
      On over a fifth of the seeds, the rates of three units neither rest nor repeat in the second
      half of training. They repeat if, after some lag, they are back within a tenth of their
      standard deviation.
    rule_fixed: before
    check: {_target_: rforce.papers.composite.not_periodic, where: {grid: fresh}}
