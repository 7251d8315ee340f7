title: "full-FORCE, Fig. 5: error under noise"
paper: full_force
description: >-
  Test error on the oscillation, with white noise in every unit during training and testing.
  The noise 2D is per second, as in the authors' program; the paper says per millisecond.
  Trials without noise are added, to tell its effect from that of too few units.
metric: test_nmse
settings:
  target: oscillation
  target.waveform: paper
  network.size: [100, 200, 300, 400, 600, 800, 1000]
  network.noise: [0.0, 0.001, 0.01, 0.1, 1.0]
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: depasquale_force}
grids:
  main: {}
  more_force: {methods: [FORCE], adds_to: main}
scales:
  quick:
    note: Tiny networks, two levels of noise, one seed and two episodes of training.
    settings:
      network.size: [20, 40]
      network.noise: [0.0, 1.0]
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 2
    grids: {more_force: null}
  laptop:
    note: Three sizes, 3 seeds in place of 200, and 50 episodes of training and 10 of testing in place of 200 and 50.
    settings:
      seeds: 3
      network.size: [100, 200, 400]
      target.settle_episodes: 2
      target.train_episodes: 50
      target.test_episodes: 10
    grids: {more_force: null}
  reference:
    note: >-
      The paper's levels of noise at four sizes, with 12 seeds in place of 200, and 100 episodes of
      training and 20 of testing in place of 200 and 50. Up to 400 units, where its errors are close,
      FORCE has 48 seeds.
    settings: {seeds: 12, network.size: [100, 200, 400, 600], target.train_episodes: 100, target.test_episodes: 20}
    grids:
      more_force: {seed: 12, seeds: 36, network.size: [100, 200, 400]}
  paper:
    note: The paper's seeds and levels of noise. Its text does not list the sizes.
    settings: {seeds: 200}
    grids: {more_force: null}
figures:
  error_under_noise:
    _target_: rforce.papers.full_force.median_error
    caption: The median over seeds. More noise is lighter. Below the dotted line the task is solved.
    x: size
    lines: network.noise
claims:
  - number: 3a
    statement: full-FORCE stands more noise than FORCE.
    rule: >-
      Take the sizes at which both methods of a seed solve the task without noise, and the geometric
      mean NMSE over those and the levels of noise. Its paired ratio is under 1.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.stands_more_noise}
  - number: 3b
    statement: Under noise, FORCE gets worse with size over some range.
    rule: >-
      At some level of noise, the paired ratio of FORCE's NMSE from one size to the next is above 1,
      allowing for the number of such comparisons. Each step shows its clearest level, beside the
      ratio without noise: the verdict does not say that noise is the reason.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.worsens_with_size}
  - number: 3c
    statement: full-FORCE degrades more gradually as the noise grows.
    rule: >-
      At the sizes of 3a, take the largest factor by which the NMSE grows from one level of noise to
      the next. The paired ratio of its geometric mean is under 1.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.smaller_steps_with_noise}
  - number: 3d
    statement: Under noise, it degrades more gradually as the network shrinks.
    rule: >-
      As for 1d, with the counts of all levels of noise added up. The NMSE must lie from 0.01 to
      0.1, since noise alone lifts a success over 0.001.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.degrades_gradually, noises: [0.001, 0.01, 0.1, 1.0]}
  - number: 3e
    statement: Under noise, full-FORCE does not get worse with size.
    rule: At each level of noise, the paired ratio of its NMSE from any size to any larger is under 1.1.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.never_worsens_with_size, method: full-FORCE, limit: 1.1}
    rival: {method: FORCE}
