title: "full-FORCE, Fig. 7: interval matching with and without hints"
paper: full_force
description: >-
  The network is to respond as long after a second pulse as that came after the first. The hint,
  which only the teacher receives, is a ramp. The score is the share of test episodes with a correct response.
metric: correct
higher_is_better: true
settings: {target: interval_matching, target.hints: [false, true]}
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
    grids: {more_seeds: null}
  laptop:
    note: 400 units in place of 1000, 200 episodes of training in place of 1000, and 100 to a test in place of 500.
    settings:
      network.size: 400
      seeds: 3
      target.settle_episodes: 2
      target.train_episodes: 200
      target.test_episodes: 100
    grids: {more_seeds: null}
  reference:
    note: >-
      The paper's 1000 units. It shows one network and gives no counts; these are 3 seeds with
      hints and 17 without, 1000 episodes of training and 200 to a test.
    settings: {seeds: 3, target.test_episodes: 200}
    grids:
      more_seeds: {seed: 3, seeds: 14, target.hints: false}
  paper:
    note: The paper's 1000 units. It shows one network and gives no counts; these are 5 seeds, 1000 episodes of training and 500 to a test.
    settings: {seeds: 5}
    grids: {more_seeds: null}
published:
  - {where: {target.hints: false}, value: 0.04, source: "full-FORCE, Fig. 7"}
  - {where: {target.hints: true}, value: 0.91, source: "full-FORCE, Fig. 7"}
tables:
  accuracy:
    _target_: rforce.papers.full_force.accuracy
    caption: Per cent, as the mean over seeds and their range.
    tests:
      Interval matching: {target: interval_matching, published: [4, 91]}
figures:
  interval_matching:
    _target_: rforce.papers.full_force.interval_matching
    caption: >-
      Above, the test episodes whose gaps are nearest to 0.1, 0.6, 1.1, 1.6 and 2.1 s, for the seed
      with the median score with hints.
      Below, when the output peaked after the second pulse, in every test episode of every seed.
claims:
  - number: 5a
    statement: Hints raise the share of correct responses in interval matching.
    published: from 4% to 91%
    rule: The mean gain over seeds is above 0.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.hints_help, score: correct}
  - number: 5b
    statement: With hints, a network gets 91% correct.
    published: 91%, in one network
    rule: With 1000 units, over a fifth of the seeds come within 5 points of that, or do better.
    rule_fixed: after
    check:
      _target_: rforce.papers.full_force.matches_published
      score: correct
      published: 0.91
      hints: true
      or_better: true
    rival: {hints: false}
  - number: 5c
    statement: Without hints, only gaps under 300 ms succeed.
    published: in one network
    rule: >-
      With 1000 units, over a fifth of the seeds have at least three correct responses, of which 90%
      have such a gap.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.only_short_gaps}
    rival: {hints: true}
  - number: 5d
    statement: Without hints, a network gets 4% correct.
    published: 4%, in one network
    rule: With 1000 units, over a fifth of the seeds come within 5 points of that.
    rule_fixed: after
    check:
      _target_: rforce.papers.full_force.matches_published
      score: correct
      published: 0.04
      hints: false
    rival: {hints: true}
  - number: 5e
    statement: With hints, most errors come at very long gaps (Fig. 7d).
    published: in one network
    rule: >-
      With 1000 units, over a fifth of the seeds make at least three errors, most of them in the
      longest third of the gaps.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.errs_at_long_gaps, beyond: 1.433}
