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
    published: their norm is constant after about 2000 steps, in one network
    rule: >-
      On over a fifth of the seeds, the norm stays within 5% of its final value from step 2000 on.
    rule_fixed: after
    check: {_target_: rforce.papers.composite.settles, method: Composite FORCE, where: {grid: main}}
    rival: {method: FORCE}
  - number: 2b
    statement: They settle better than those of plain RLS.
    published: the norm of plain RLS does not converge
    rule: >-
      Take the norm's largest distance from its final value after step 2000. Its paired ratio is
      under 1.
    rule_fixed: midway
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: {grid: main}
  - number: 2c
    statement: How the two settle if the network sees every tenth sample of the series.
    rule: None. The figures are those of claim 2b's rule.
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: {grid: every_tenth}
    note: The paper does not say that it skipped samples.
  - number: 2d
    statement: Single weights converge faster than those of plain RLS (Fig. 5).
    rule: >-
      Take the largest distance of ten weights from their final values after step 2000, over the
      length of those. Its paired ratio is under 1.
    rule_fixed: after
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: {grid: main}
      paths: true
  - number: 2e
    statement: How often the norm of plain RLS does not converge (Fig. 2c).
    rule: None. The figures count the seeds that leave the band of claim 2a.
    check: {_target_: rforce.papers.composite.settles, method: FORCE, where: {grid: main}, expected: false}
    note: The paper shows this in contrast to composite RLS, which here settles no better (2a, 2b).
