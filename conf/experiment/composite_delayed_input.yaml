title: "Composite FORCE: running free, after training with a delayed input"
paper: composite
description: >-
  The paper's input is the present sample, but a network that runs free gets its last output, one
  step later than it was trained on. Here the input is that late in training too.
metric: test_mse
settings:
  network: esn
  target: mackey_glass
  target.mode: free
  target.delayed_input: true
  duration: {train: 600, test: 600}
methods:
  Composite FORCE: {learner: composite}
grids:
  printed: {}
  leaky: {settings: {network.recurrence: rates, target.speed: [1, 10]}}
scales:
  quick:
    note: One seed and 200 steps of training.
    settings: {duration.train: 20, duration.test: 20}
  laptop: {note: Six seeds., settings: {seeds: 6}}
  reference: &fresh {note: 60 fresh seeds., settings: {seed: 3000, seeds: 60}}
  paper: *fresh
claims:
  - number: 4b
    statement: Trained with a delayed input, the network generates the series on its own.
    reading: The input is the last sample, where the paper says the present one.
    rule: As for 4.
    rule_fixed: before
    check: {_target_: rforce.results.checks.one_learns, where: {grid: printed}}
  - number: 6j
    statement: With the usual leaky network and a delayed input, it generates the series on its own.
    reading: The usual leaky network, whose input is the last sample.
    rule: As for 4.
    rule_fixed: before
    check: {_target_: rforce.results.checks.one_learns, where: {grid: leaky, target.speed: 1}}
  - number: 7j
    statement: With that network on every tenth sample and a delayed input, it generates the series on its own.
    reading: The usual leaky network on every tenth sample, whose input is the last of them.
    published: '"precisely", with an MSE of 0.0042, in one network'
    rule: >-
      As for 4. But a plain sine can pass that, so those seeds must also stay valid for one cycle of
      the series, which is 50 of its time units, or 5 s.
    rule_fixed: after
    check:
      _target_: rforce.papers.composite.follows_on_its_own
      where: &tenth {grid: leaky, target.speed: 10}
      seconds: 5
  - number: 7k
    statement: How many of those networks keep near the attractor.
    rule: None. The figures are those of claim 4's rule.
    check: {_target_: rforce.results.checks.one_learns, where: *tenth}
    note: >-
      The paper claims more, that the output follows the series. By this rule, which was fixed before
      its data, 7j would be reproduced.
