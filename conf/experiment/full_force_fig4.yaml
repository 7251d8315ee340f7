title: "full-FORCE, Fig. 4: error against the length of training"
paper: full_force
description: >-
  Test error on the oscillation after more and more training. The paper counts training in batches
  of 100 episodes.
metric: test_nmse
settings:
  target: oscillation
  target.waveform: paper
  target.train_episodes: [100, 200, 500, 1000, 2000, 5000, 10000]
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: depasquale_force}
grids:
  small: {settings: {network.size: [100, 200]}}
  large: {settings: {network.size: 400}}
scales:
  quick:
    note: Tiny networks, one seed and up to three episodes of training.
    settings:
      network.size: [20, 40]
      target.settle_episodes: 1
      target.train_episodes: [1, 2, 3]
      target.test_episodes: 2
    grids: {large: null}
  laptop:
    note: 3 seeds in place of 200, up to 3 batches in place of 100, and 20 episodes of testing in place of 50.
    settings:
      seeds: 3
      target.settle_episodes: 2
      target.train_episodes: [30, 100, 300]
      target.test_episodes: 20
  reference:
    note: >-
      The paper's sizes, with 10 seeds in place of 200 (3 at N = 400) and up to 10 batches in place
      of 100.
    settings: {target.train_episodes: [100, 300, 1000]}
    grids:
      small: {seeds: 10}
      large: {seeds: 3}
  paper:
    note: The paper's sizes, seeds and longest training.
    settings: {seeds: 200}
figures:
  error_against_training:
    _target_: rforce.papers.full_force.median_error
    caption: The median over seeds. Larger networks are lighter. Below the dotted line the task is solved.
    x: target.train_episodes
    lines: size
claims:
  - number: "2"
    statement: Longer training does not appreciably help a network that is too small.
    published: no appreciable gain over 100 batches
    rule: >-
      Wherever most seeds of a method and size have an NMSE over 0.1 after one batch, most are still
      not under 0.01 after the longest training, which must last 10 batches or more. On those seeds,
      the paired ratio of that NMSE to the first is over a half.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.training_does_not_rescue}
    awaits: full_force_fresh_training
  - number: 2b
    statement: After long training, too, full-FORCE needs fewer units than FORCE.
    published: whatever the length of training
    rule: As for 1c, with 100 and 200 units, and 10 batches where the paper goes to 100.
    rule_fixed: after
    check:
      _target_: rforce.papers.full_force.needs_fewer_units
      where: {grid: small, target.train_episodes: 1000}
