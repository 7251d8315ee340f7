title: "full-FORCE, Fig. 8: delayed comparison with and without hints"
paper: full_force
description: >-
  The network is to tell which of two pulses was the higher. The hint, which only the teacher
  receives, holds the first pulse's height. The test goes on with gaps that training never had.
  The score is the share of all test episodes with a correct response. The paper's accuracy leaves
  out the episodes with no clear response.
metric: correct
higher_is_better: true
settings: {target: delayed_comparison, target.hints: [false, true]}
methods:
  full-FORCE: {learner: full_force}
grids:
  main: {}
  more_seeds: {adds_to: main}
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
    grids: {more_seeds: null}
  laptop:
    note: 400 units in place of 1000, 200 episodes of training in place of 1000, and 100 to a test in place of 500.
    settings:
      network.size: 400
      seeds: 3
      target.settle_episodes: 2
      target.train_episodes: 200
      target.test_episodes: 100
      target.extrapolation_episodes: 100
    grids: {more_seeds: null}
  reference:
    note: >-
      The paper's 1000 units. It shows one network and gives no counts; these are 10 seeds with
      hints and 18 without, 1000 episodes of training and 200 to a test.
    settings: {seeds: 10, target.test_episodes: 200, target.extrapolation_episodes: 200}
    grids:
      more_seeds: {seed: 10, seeds: 8, target.hints: false}
  paper:
    note: The paper's 1000 units. It shows one network and gives no counts; these are 5 seeds, 1000 episodes of training and 500 to a test.
    settings: {seeds: 5}
    grids: {more_seeds: null}
tables:
  accuracy:
    _target_: rforce.papers.full_force.accuracy
    caption: >-
      Per cent, as the mean over seeds and their range. The published figures leave out the episodes
      with no clear response.
    tests:
      Delayed comparison: {target: delayed_comparison, published: [71, 95]}
      Comparison, extrapolating: {target: delayed_comparison, prefix: extrapolation_, published: [53, 94]}
figures:
  delayed_comparison:
    _target_: rforce.papers.full_force.delayed_comparison
    caption: >-
      Above, from the bottom up, an easy "+", a hard "−" and an easy "−" episode, for the seed with
      the median score with hints. Below, the answer in every test episode of every seed.
      The shaded gaps are those of training.
claims:
  - number: 6a
    statement: Hints raise the accuracy in delayed comparison.
    published: from 71% to 95%
    rule: >-
      By the paper's measure, the share correct of the clear responses, the mean gain over seeds is
      above 0.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.hints_help, score: accuracy}
    awaits: full_force_fresh_hints
  - number: 6b
    statement: Hints raise it over the whole extrapolation test, too.
    reading: &whole >-
      The paper's "these trials" are the whole extrapolation test, and not only those with a gap that
      training never had.
    published: from 53% to 94%
    rule: >-
      The same, for the extrapolation episodes. A network that gives no clear response has no
      accuracy, so its seed is left out here, and counts in 6g.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.hints_help, score: extrapolation_accuracy}
    awaits: full_force_fresh_hints
  - number: 6c
    statement: With hints, a network has an accuracy of 95%.
    published: 95%, in one network
    rule: >-
      With 1000 units, over a fifth of the seeds come within 5 points of that, or do better. A seed
      that answers under a tenth of the episodes clearly is left out.
    rule_fixed: after
    check:
      _target_: rforce.papers.full_force.matches_published
      score: accuracy
      published: 0.95
      hints: true
      or_better: true
    rival: {hints: false}
    awaits: full_force_fresh_hints
  - number: 6d
    statement: Over that whole test, a network with hints has an accuracy of 94%.
    reading: *whole
    published: 94%, in one network
    rule: As for 6c.
    rule_fixed: after
    check:
      _target_: rforce.papers.full_force.matches_published
      score: extrapolation_accuracy
      published: 0.94
      hints: true
      or_better: true
    rival: {hints: false}
    awaits: full_force_fresh_hints
  - number: 6e
    statement: Without hints, a network has an accuracy of 71%.
    published: 71%, in one network
    rule: >-
      With 1000 units, over a fifth of the seeds come within 5 points of that. A seed that
      answers under a tenth of the episodes clearly is left out.
    rule_fixed: after
    check:
      _target_: rforce.papers.full_force.matches_published
      score: accuracy
      published: 0.71
      hints: false
    rival: {hints: true}
    awaits: full_force_fresh_hints
  - number: 6f
    statement: Over that whole test, a network without hints has an accuracy of 53%.
    reading: *whole
    published: 53%, in one network
    rule: As for 6e, over all gaps from 0.02 to 2 s.
    rule_fixed: after
    check:
      _target_: rforce.papers.full_force.matches_published
      score: extrapolation_accuracy
      published: 0.53
      hints: false
    rival: {hints: true}
    awaits: full_force_fresh_hints
    cause: >-
      Our networks fail to extrapolate by giving no clear response, which the paper's measure leaves
      out.
    cause_check: {_target_: rforce.papers.full_force.falls_silent}
  - number: 6g
    statement: Hints raise the share of correct responses at gaps that training never had.
    reading: An unclear response is not correct, where the paper's figures leave it out.
    published: only the network with hints extrapolates
    rule: >-
      Take the episodes with a gap under 0.1 s or over 1 s, and count unclear responses as not
      correct. The mean gain over seeds is above 0.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.hints_extrapolate}
    awaits: full_force_fresh_hints
