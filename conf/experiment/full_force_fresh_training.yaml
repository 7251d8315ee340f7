title: "full-FORCE, Fig. 4: the paper's 100 batches, on fresh seeds"
paper: full_force
description: >-
  The confirmation of full_force_fig4, which trains for 10 batches of 100 episodes. These are the
  methods and sizes that it found too small. FORCE with 400 units is not among them, since it
  solves the task on about half of its seeds (claim 1b).
metric: test_nmse
settings: {target: oscillation, target.waveform: paper, target.train_episodes: [100, 10000]}
methods:
  full-FORCE: {learner: full_force, network.size: 100}
  FORCE: {learner: depasquale_force, network.size: [100, 200]}
scales:
  quick:
    note: One seed and up to two episodes of training.
    settings: {target.settle_episodes: 1, target.train_episodes: [1, 2], target.test_episodes: 2}
  laptop:
    note: Trials of full_force_fig4, which are neither fresh nor long enough.
    settings:
      {seeds: 3, target.settle_episodes: 2, target.train_episodes: [100, 300], target.test_episodes: 20}
  reference: &fresh
    note: >-
      12 fresh seeds, so that two which learn after all do not undo the rule. The errors of
      full-FORCE vary so much that its part will be decided only about one time in four.
    settings: {seed: 2000, seeds: 12}
  paper: *fresh
figures:
  error_against_training:
    _target_: rforce.papers.full_force.median_error
    caption: The median over seeds. Below the dotted line the task is solved.
    x: target.train_episodes
    lines: size
claims:
  - number: "2"
    statement: Longer training does not appreciably help a network that is too small.
    published: no appreciable gain over 100 batches
    rule: >-
      Wherever most seeds of a method and size have an NMSE over 0.1 after one batch, most are still
      not under 0.01 after 100 batches. On those seeds, the paired ratio of that NMSE to the first is
      over a half.
    rule_fixed: before
    check: {_target_: rforce.papers.full_force.training_does_not_rescue}
