title: "Composite FORCE, Table 1: three learners on the Mackey-Glass series"
paper: composite
headline: true
description: >-
  An echo state network of 100 units learns the Mackey-Glass series, which is also its input.
  In the test it is driven by the true series, as in the paper, or runs free on its own output.
  Further grids vary the size, at the paper's g and at a fixed spectral radius, vary β, and
  take the input away.
metric: test_mse
settings: {network: esn, target: mackey_glass, target.must_beat: constant}
methods:
  FORCE: {learner: force}
  Composite FORCE: {learner: composite}
  Composite LMS: {learner: composite_lms}
grids:
  main: {settings: {target.mode: [driven, free]}}
  growing_radius: {settings: {network.size: [100, 200, 500]}, methods: [FORCE]}
  fixed_radius:  # that of the paper's network, 2.5·√(0.1·100/12)
    settings: {network.size: [100, 200, 500], initializer.radius: 2.28}
    methods: [FORCE]
  fixed_radius_composite: {settings: {initializer.radius: 2.28}, methods: [Composite FORCE]}
  beta: {settings: {learner.beta: [1.0, 3.0, 6.0]}, methods: [Composite FORCE]}
  no_input: {settings: {network.input_gain: 0.0, network.initial_spread: 0.5, target.mode: free}, methods: [Composite FORCE]}
scales:
  quick:
    note: Two seeds, small networks and 200 steps of training.
    settings: {seeds: 2, duration.train: 20, duration.test: 20}
    grids: {growing_radius: {network.size: [100, 120]}, fixed_radius: {network.size: [100, 120]}}
  laptop:
    note: The paper's protocol, over 20 seeds where it shows one network.
    settings: {seeds: 20}
  reference:
    note: The paper's protocol, over 100 seeds where it shows one network.
    settings: {seeds: 100}
  paper:
    note: The paper's protocol, over 100 seeds where it shows one network.
    settings: {seeds: 100}
    grids:
      growing_radius: {network.size: [100, 200, 300, 400, 500]}
      fixed_radius: {network.size: [100, 200, 300, 400, 500]}
published:
  - {where: {method: FORCE, grid: main, target.mode: driven}, value: 0.0136, source: "Composite FORCE, Table 1"}
  - {where: {method: Composite FORCE, grid: main, target.mode: driven}, value: 0.0042, source: "Composite FORCE, Table 1"}
  - {where: {method: Composite LMS, grid: main, target.mode: driven}, value: 0.0366, source: "Composite FORCE, Table 1"}
tables:
  table1:
    _target_: rforce.papers.composite.errors
    caption: >-
      Mean MSE over seeds, ± its 99% interval. The baseline repeats the last input when driven,
      and is the best constant when free.
    published_training: {FORCE: 0.0223, Composite FORCE: 0.0093, Composite LMS: 0.0483}
  free_running:
    _target_: rforce.papers.composite.free_running
    caption: >-
      Medians over seeds. Distances are in standard deviations of the series, and the floor is
      the distance of the true test stretch.
figures:
  errors:
    _target_: rforce.papers.composite.errors_by_seed
    caption: Training, driven and free-running errors. Each dot is a seed, and each large mark a median.
  error_against_size:
    _target_: rforce.papers.composite.error_against_size
    caption: Median driven test error of plain RLS against its size, and of composite RLS at 100 units.
  error_against_beta:
    _target_: rforce.papers.composite.error_against_beta
    caption: What the weight of recent errors does in training and in the driven test. Lines are medians, and β = 0 is plain RLS.
claims:
  - number: 1a
    statement: In training, composite RLS beats plain RLS.
    published: MSE 0.0093 against 0.0223
    rule: The paired ratio of training MSEs is under 1.
    rule_fixed: midway
    check:
      _target_: rforce.papers.composite.beats
      better: Composite FORCE
      worse: FORCE
      metric: train_mse
  - number: 1b
    statement: In prediction, composite RLS beats plain RLS.
    published: MSE 0.0042 against 0.0136
    rule: The paired ratio of MSEs in the driven test is under 1.
    rule_fixed: midway
    check:
      _target_: rforce.papers.composite.beats
      better: Composite FORCE
      worse: FORCE
      metric: test_mse
    cause: >-
      Its advantage lasts only while the weights keep changing: it does have the lower error in
      training.
    cause_check:
      _target_: rforce.papers.composite.beats
      better: Composite FORCE
      worse: FORCE
      metric: train_mse
  - number: 1c
    statement: In training, plain RLS beats composite LMS.
    published: MSE 0.0223 against 0.0483
    rule: None. The figures are those of claim 1a's rule.
    check:
      _target_: rforce.papers.composite.beats
      better: FORCE
      worse: Composite LMS
      metric: train_mse
    not_testable: >-
      The paper does not state its LMS rule. Ours is a reconstruction, so its errors say nothing
      about the original.
  - number: 1d
    statement: In prediction, plain RLS beats composite LMS.
    published: MSE 0.0136 against 0.0366
    rule: None. The figures are those of claim 1b's rule.
    check:
      _target_: rforce.papers.composite.beats
      better: FORCE
      worse: Composite LMS
      metric: test_mse
    not_testable: >-
      The paper does not state its LMS rule. Ours is a reconstruction, so its errors say nothing
      about the original.
  - number: 3a
    statement: Plain RLS needs 5 times the neurons to match composite RLS.
    published: 5 times
    rule: >-
      The paired ratio of driven test MSEs, of composite RLS with 100 units to plain RLS at each
      size under 500, is under 0.8. That of plain RLS with 500 to composite RLS is under 1.25.
    rule_fixed: after
    check:
      _target_: rforce.papers.composite.needs_more_units
      own: {grid: main, target.mode: driven}
      plain: {grid: growing_radius}
    cause: At the paper's g, plain RLS does better with 100 units than with 500.
    cause_check:
      _target_: rforce.results.checks.lower
      own: {size: 100}
      rivals: [{size: 500}]
      where: {grid: growing_radius}
  - number: 3b
    statement: It also does so when the spectral radius does not grow with the size.
    reading: Every matrix has the spectral radius of the paper's, whatever its size.
    rule: The same, with every matrix scaled to the radius of the paper's.
    rule_fixed: after
    check:
      _target_: rforce.papers.composite.needs_more_units
      own: {grid: fixed_radius_composite}
      plain: {grid: fixed_radius}
  - number: "4"
    statement: The trained network generates the series on its own.
    published: MSE 0.0042, in one network
    rule: >-
      Running free, composite RLS keeps to the attractor on over a fifth of the seeds: its distance
      is at most 0.2 above that of the true series, and it stays valid for longer than a constant
      does.
    rule_fixed: after
    check: {_target_: rforce.papers.composite.runs_free, method: Composite FORCE}
    cause: The same networks follow the series as long as it keeps coming in as their input.
    cause_check:
      _target_: rforce.results.checks.most_learn
      where: {grid: main, target.mode: driven, method: Composite FORCE}
