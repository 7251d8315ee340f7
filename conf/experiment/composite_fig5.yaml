title: "Composite FORCE, Fig. 5: the paths of the readout's weights"
paper: composite
description: Ten of the readout's weights through training, and the norm of all of them.
metric: test_mse
settings: {network: esn, target: mackey_glass, target.must_beat: constant}
methods:
  FORCE: {learner: force}
  Composite FORCE: {learner: composite}
  Composite LMS: {learner: composite_lms}
grids:
  main: {}
  every_tenth:
    settings: {target.speed: 10, duration.train: 600, duration.test: 600}
    methods: [FORCE, Composite FORCE]
scales:
  quick:
    note: Two seeds and 200 steps of training.
    settings: {seeds: 2, duration.train: 20, duration.test: 20}
  laptop:
    note: The paper's protocol, over 20 seeds where it shows one network.
    settings: {seeds: 20}
  reference:
    note: The paper's protocol, over 100 seeds where it shows one network.
    settings: {seeds: 100}
  paper:
    note: The paper's protocol, over 100 seeds where it shows one network.
    settings: {seeds: 100}
probes:
  weights: {}
figures:
  weight_paths:
    _target_: rforce.papers.composite.weight_paths
    caption: Above, ten weights of the first seed. Below, every seed's norm over its final value.
    where: {grid: main}
claims:
  - number: 2a
    statement: The weights of composite RLS settle by step 2000.
    published: their norm is constant after about 2000 steps
    rule: On most seeds, the norm stays within 5% of its final value from step 2000 on.
    check:
      _target_: rforce.papers.composite.settles
      method: Composite FORCE
      expected: true
      where: {grid: main}
  - number: 2b
    statement: They settle better than those of plain RLS.
    published: the norm of plain RLS does not converge
    rule: >-
      Take the norm's largest distance from its final value after step 2000. Its paired ratio is
      under 1.
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: {grid: main}
  - number: 2c
    statement: They settle better if the network sees every tenth sample of the series.
    published: the norm of plain RLS does not converge
    rule: As for 2b. The paper does not say that it skipped samples, but that is usual with this series.
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: {grid: every_tenth}
