title: "full-FORCE, Fig. 5: error under noise"
paper: full_force
description: >-
  Test error on the oscillation, with white noise in every unit during training and testing.
  The noise 2D is per second, as in the authors' program; the paper says per millisecond.
metric: test_nmse
settings:
  target: oscillation
  network.size: [100, 200, 300, 400, 600, 800, 1000]
  network.noise: [0.001, 0.01, 0.1, 1.0]
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: force}
scales:
  quick:
    note: Tiny networks, two levels of noise, one seed and two episodes of training.
    settings:
      network.size: [20, 40]
      network.noise: [0.001, 1.0]
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 2
  laptop:
    note: Three sizes, 3 seeds in place of 200, and 50 episodes of training and 10 of testing in place of 200 and 50.
    settings:
      seeds: 3
      network.size: [100, 200, 400]
      target.settle_episodes: 2
      target.train_episodes: 50
      target.test_episodes: 10
  paper:
    note: The paper's seeds and levels of noise. Its text does not list the sizes.
    settings: {seeds: 200}
figures:
  error_under_noise:
    _target_: rforce.papers.full_force.figures.median_error
    caption: The median over seeds. More noise is lighter. Below the dotted line the task is solved.
    x: size
    lines: network.noise
claims:
  - number: 3a
    statement: full-FORCE stands more noise than FORCE.
    rule: >-
      Its log NMSE, averaged over sizes and levels of noise, is the lower. Decided by a one-sided
      paired t-test over seeds at 5%, either way. Undecided if a method has no NMSE under 0.1 at all.
    check: {_target_: rforce.papers.full_force.claims.stands_more_noise}
    cause: FORCE fails at these sizes without noise, too (Fig. 3), so the gap says nothing about noise.
  - number: 3b
    statement: Under noise, FORCE gets worse with size over some range.
    rule: >-
      For some pair of sizes, FORCE's log NMSE, averaged over the levels of noise, is higher at the
      larger (one-sided paired t-test over seeds at 5%, shared among the pairs). Not reproduced if
      it is significantly lower for every pair.
    check: {_target_: rforce.papers.full_force.claims.worsens_with_size}
