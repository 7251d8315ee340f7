title: "Beyond the papers: learning that checks itself"
paper: beyond
description: >-
  learner=robust beside FORCE and R-FORCE, on the protocol of R-FORCE's Table 1, on that paper's
  other targets, and on the Gaussian matrix. Its settings are the same throughout, and were chosen
  on other seeds. The random oscillators played no part in choosing them.
settings: {network: rate, target: sines, sweep: g_range, seeds: 8}
methods:
  FORCE: {initializer: gaussian, learner: force}
  R-FORCE: {initializer: rforce, learner: force}
  Robust: {initializer: rforce, learner: robust}
  Robust on Gaussian: {initializer: gaussian, learner: robust}
grids:
  sines: {methods: [Robust, R-FORCE, FORCE]}
  gaussian: {methods: [Robust on Gaussian]}
  others:
    settings: {target: &others [five_sines, square, triangle, noisy_sines]}
    methods: [Robust, R-FORCE]
  others_force: {settings: {target: *others}, methods: [FORCE]}
  untried: {settings: {target: oscillators, sweep: g_three}, methods: [Robust, R-FORCE, FORCE]}
scales:
  quick:
    note: A smoke test, with 40 units and one period of training.
    settings:
      {network.size: 40, duration.train: 120, duration.test: 120, sweep: none, seeds: 1, learner.attempts: 2}
  laptop:
    note: >-
      Table 1's full protocol on four sines. In place of 8 seeds at each of eleven g, the other four
      targets have 2 seeds at three g, the Gaussian matrix 1 seed at every g, and the oscillators 1
      seed at three g.
    grids:
      gaussian: {seeds: 1}
      others: {sweep: g_three, seeds: 2}
      others_force: {sweep: g_three, seeds: 2}
      untried: {seeds: 1}
  reference:
    note: 8 seeds throughout, at three values of g on the targets other than four sines.
    grids:
      others: {sweep: g_three}
      others_force: {sweep: g_three}
  paper: {note: 8 seeds throughout.}
probes:
  lyapunov: {seeds: 1, where: &examples {grid: sines, g: [1.0, 1.5, 1.8]}}
  kick: {duration: 480, seeds: 1, where: *examples}
tables:
  targets:
    _target_: rforce.papers.beyond.by_target
    caption: Test MAE, pooled over g and seeds. The cost is the mean processor time over R-FORCE's.
  stability:
    _target_: rforce.papers.beyond.stability
    caption: >-
      The trained loops of the first seed on four sines: the largest Lyapunov exponent, and the
      return from a kick.
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Dots are trials, and lines their means.
    panels: target
  checking:
    _target_: rforce.papers.beyond.checking
    caption: >-
      How well the check on the train phase foretells the test, and which feedback it chose. On the
      noisy target, the check cannot see the error in the cycle that it has recovered.
claims:
  - number: "1"
    statement: On Table 1's protocol, the robust learner has a tenth of R-FORCE's published error.
    published: R-FORCE has 0.038
    rule: The ratio of each seed's mean test MAE to 0.0038 is under 1, and no trial fails.
    check: {_target_: rforce.papers.beyond.never_fails, limit: 0.0038}
  - number: "2"
    statement: With the same settings it learns the five-sine, square, triangle and noisy targets.
    rule: >-
      On each, no trial fails, and the paired ratio of each seed's mean test MAE to R-FORCE's is
      under 1/3 (1/2 on the noisy target).
    check:
      _target_: rforce.papers.beyond.beats_rforce
      factors: {five_sines: 3, square: 3, triangle: 3, noisy_sines: 2}
  - number: "3"
    statement: It costs at most four plain trials.
    rule: Over the five targets, the paired ratio of its processor time to R-FORCE's is under 4.
    check:
      _target_: rforce.results.checks.lower
      own: Robust
      rivals: [R-FORCE]
      where: {grid: [sines, others]}
      limit: 4
      metric: seconds
  - number: "4"
    statement: It carries over to a signal on which it was not developed.
    rule: On the random oscillators, no trial fails, and that ratio is under 1/3.
    check:
      _target_: rforce.papers.beyond.beats_rforce
      factors: {oscillators: 3}
