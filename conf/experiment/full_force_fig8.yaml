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
  paper:
    note: The paper's 1000 units. It shows one network and gives no counts; these are 5 seeds, 1000 episodes of training and 500 to a test.
    settings: {seeds: 5}
figures:
  delayed_comparison:
    _target_: rforce.papers.full_force.figures.delayed_comparison
    caption: >-
      Above, an easy "+", a hard "−" and an easy "−" episode, for the seed with the median score
      with hints. Below, the answer in every test episode of every seed.
      The shaded gaps are those of training.
claims:
  - number: 6a
    statement: Hints raise the share of correct responses in delayed comparison.
    published: from 71% to 95%, of the clear responses
    rule: The share of all episodes is higher with hints. Decided by a one-sided paired t-test over seeds at 5%, either way.
    check: {_target_: rforce.papers.full_force.claims.hints_help, score: correct}
  - number: 6b
    statement: Hints raise it in the extrapolation test, too.
    published: from 53% to 94%, of the clear responses
    rule: The same, for the extrapolation episodes.
    check: {_target_: rforce.papers.full_force.claims.hints_help, score: extrapolation_correct}
  - number: 6c
    statement: The accuracy is 71% without hints and 95% with them.
    published: 71% and 95%
    rule: >-
      Of the clear responses, both mean shares are within 10 points of these. Undecided with fewer
      than the paper's 1000 units.
    check: {_target_: rforce.papers.full_force.claims.matches_published, score: accuracy, published: [0.71, 0.95]}
    cause: A small network without hints seldom answers at all, and this measure rests on its few answers.
  - number: 6d
    statement: In extrapolation, it is 53% without hints and 94% with them.
    published: 53% and 94%
    rule: The same, for the extrapolation episodes.
    check: {_target_: rforce.papers.full_force.claims.matches_published, score: extrapolation_accuracy, published: [0.53, 0.94]}
