title: "full-FORCE: what hints add to the accuracy"
paper: full_force
description: The trials of Figs. 7 and 8, beside the accuracies that the paper's text gives.
metric: correct
higher_is_better: true
settings: {target: [interval_matching, delayed_comparison], target.hints: [false, true]}
methods:
  full-FORCE: {learner: full_force}
scales:
  quick:
    note: 30 units and two episodes of training.
    settings:
      network.size: 30
      seeds: 2
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 6
      target.extrapolation_episodes: 4
  laptop:
    note: 400 units in place of 1000, 200 episodes of training in place of 1000, and 100 to a test in place of 500.
    settings:
      network.size: 400
      seeds: 3
      target.settle_episodes: 2
      target.train_episodes: 200
      target.test_episodes: 100
      target.extrapolation_episodes: 100
  reference:
    note: >-
      One network, as in the paper: the first seed of Figs. 7 and 8, whose own tables have all
      seeds.
    settings: {target.test_episodes: 200, target.extrapolation_episodes: 200}
  paper:
    note: The paper's 1000 units. It shows one network and gives no counts; these are 5 seeds, 1000 episodes of training and 500 to a test.
    settings: {seeds: 5}
tables:
  accuracy:
    _target_: rforce.papers.full_force.accuracy
    caption: >-
      Per cent, as the mean over seeds and their range. The published figures for the comparison
      leave out the episodes with no clear response.
    tests:
      Interval matching: {target: interval_matching, published: [4, 91]}
      Delayed comparison: {target: delayed_comparison, published: [71, 95]}
      Comparison, extrapolating: {target: delayed_comparison, prefix: extrapolation_, published: [53, 94]}
figures:
  correct:
    _target_: rforce.reports.figures.errors.error_curve
    caption: The share of all test episodes with a correct response. Each dot is a seed.
    x: target.hints
    panels: target
    log: false
