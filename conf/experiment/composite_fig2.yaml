title: "Composite FORCE, Fig. 2: plain RLS"
paper: composite
description: >-
  The first seed's output in training and in the test, and the norm of its readout. The paper's
  test is the driven one; the free-running test is added.
metric: test_mse
settings: {network: esn, target: mackey_glass, target.must_beat: constant, target.mode: [driven, free]}
methods:
  FORCE: {learner: force}
scales:
  quick: {note: 200 steps of training., settings: {duration.train: 20, duration.test: 20}}
  laptop: {note: The paper's protocol.}
  reference: {note: The paper's protocol.}
  paper: {note: The paper's protocol.}
probes:
  weights: {where: {target.mode: driven}}
published:
  - {where: {target.mode: driven}, value: 0.0136, source: "Composite FORCE, Table 1"}
figures:
  learning:
    _target_: rforce.papers.composite.learning
    caption: (a) The start of training. (b) The driven test. (c) The readout's norm. (d) The free-running test.
