title: "Composite FORCE, Table 1: three learners on the Mackey-Glass series"
paper: composite
headline: true
description: >-
  An echo state network of 100 units learns the Mackey-Glass series, which is also its input.
  In the test it is driven by the true series, as in the paper, or runs free on its own output.
  Further grids vary the size, at the paper's g and at a fixed spectral radius, vary β, and
  take the input away.
metric: test_mse
settings: {network: esn, target: mackey_glass}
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
    _target_: rforce.papers.composite.tables.errors
    caption: >-
      Mean MSE over seeds, ± its 99% interval. The baseline repeats the last input when driven,
      and is the best constant when free.
    published_training: {FORCE: 0.0223, Composite FORCE: 0.0093, Composite LMS: 0.0483}
  free_running:
    _target_: rforce.papers.composite.tables.free_running
    caption: >-
      Medians over seeds. Distances are in standard deviations of the series, and the floor is
      the distance of the true test stretch.
figures:
  errors:
    _target_: rforce.papers.composite.figures.errors
    caption: Training, driven and free-running errors. Each dot is a seed.
  error_against_size:
    _target_: rforce.papers.composite.figures.error_against_size
    caption: Driven test error of plain RLS against its size, and of composite RLS at 100 units.
  error_against_beta:
    _target_: rforce.papers.composite.figures.error_against_beta
    caption: What the weight of recent errors does in training and in the driven test. β = 0 is plain RLS.
claims:
  - number: 1a
    statement: In training, composite RLS beats plain RLS.
    published: MSE 0.0093 against 0.0223
    rule: It has the lower MSE on most seeds. Decided by a one-sided sign test at 5%, either way.
    check: {_target_: rforce.papers.composite.claims.beats, better: Composite FORCE, worse: FORCE, metric: train_mse}
  - number: 1b
    statement: In prediction, composite RLS beats plain RLS.
    published: MSE 0.0042 against 0.0136
    rule: The same, for the driven test.
    check: {_target_: rforce.papers.composite.claims.beats, better: Composite FORCE, worse: FORCE, metric: test_mse}
    cause: >-
      Plain RLS already holds the regularised least-squares fit to all that it has seen. The
      composite term pulls the readout towards the last few samples, which helps at the next step of
      training and not once the weights are frozen: no β that we tried gains much in the test.
  - number: 1c
    statement: In training, plain RLS beats composite LMS.
    published: MSE 0.0223 against 0.0483
    rule: The same, in training.
    check: {_target_: rforce.papers.composite.claims.beats, better: FORCE, worse: Composite LMS, metric: train_mse}
    cause: >-
      The LMS rule keeps a constant step, so while it learns it follows the slow target by moving
      its weights. That gives a small training error and a poor frozen readout. The paper does not
      state this rule, so its step size may differ from ours.
  - number: 1d
    statement: In prediction, plain RLS beats composite LMS.
    published: MSE 0.0136 against 0.0366
    rule: The same, for the driven test.
    check: {_target_: rforce.papers.composite.claims.beats, better: FORCE, worse: Composite LMS, metric: test_mse}
  - number: 3a
    statement: Plain RLS needs 5 times the neurons to match composite RLS.
    published: 5 times
    rule: >-
      At every size under 500, plain RLS has a higher driven test MSE than composite RLS has at
      100 units, by the same sign test. It is refuted if plain RLS has the lower MSE at any of them.
    check: {_target_: rforce.papers.composite.claims.needs_more_units, grid: growing_radius, reference: main}
    cause: >-
      Plain RLS matches composite RLS at 100 units already. At the paper's g, more units make it
      worse, because the spectral radius grows with their number.
  - number: 3b
    statement: It also does so when the spectral radius does not grow with the size.
    rule: The same, with every matrix scaled to the radius of the paper's.
    check: {_target_: rforce.papers.composite.claims.needs_more_units, grid: fixed_radius, reference: fixed_radius_composite}
    cause: >-
      At a fixed radius the two rules are too close to tell apart at 100 units, and the size hardly
      matters.
  - number: "4"
    statement: The trained network generates the series on its own.
    published: MSE 0.0042
    rule: >-
      Running free, composite RLS keeps to the attractor on most seeds: its distance is at most 0.2
      above that of the true series, and it stays valid for longer than a constant does.
      Decided by a one-sided sign test at 5%, either way.
    check: {_target_: rforce.papers.composite.claims.runs_free, method: Composite FORCE}
    cause: >-
      The published error is only reached while the true series keeps coming in, and repeating that
      input does far better still. On its own output, or trained with no input at all, the network
      leaves the series within a few seconds.
