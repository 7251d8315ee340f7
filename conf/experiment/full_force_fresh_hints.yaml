title: "full-FORCE, Fig. 8: delayed comparison on fresh seeds"
paper: full_force
description: The confirmation of full_force_fig8, whose rules were written on its own seeds.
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
  reference: &fresh
    note: >-
      The paper's 1000 units, with 1000 episodes of training and 200 to a test. 12 fresh seeds have
      hints: 6 of them can confirm what one network shows, but they are too few to refute it. 30 have
      none, since it takes 26 that answer clearly to refute it if one comes near the published figure.
    settings: {seed: 2000, seeds: 12, target.test_episodes: 200, target.extrapolation_episodes: 200}
    grids:
      more_seeds: {seed: 2012, seeds: 18, target.hints: false}
  paper: *fresh
figures:
  correct:
    _target_: rforce.reports.figures.errors.error_curve
    caption: The share of all test episodes with a correct response. Each dot is a seed.
    x: target.hints
    log: false
claims:
  - number: 6a
    statement: Hints raise the accuracy in delayed comparison.
    published: from 71% to 95%
    rule: >-
      By the paper's measure, the share correct of the clear responses, the mean gain over seeds is
      above 0.
    rule_fixed: before
    check: {_target_: rforce.papers.full_force.hints_help, score: accuracy}
  - number: 6b
    statement: Hints raise it over the whole extrapolation test, too.
    reading: &whole >-
      The paper's "these trials" are the whole extrapolation test, and not only those with a gap that
      training never had.
    published: from 53% to 94%
    rule: >-
      The same, for the extrapolation episodes. A network that gives no clear response has no
      accuracy, so its seed is left out here, and counts in 6g.
    rule_fixed: before
    check: {_target_: rforce.papers.full_force.hints_help, score: extrapolation_accuracy}
  - number: 6c
    statement: With hints, a network has an accuracy of 95%.
    published: 95%, in one network
    rule: >-
      With 1000 units, over a fifth of the seeds come within 5 points of that, or do better. A seed
      that answers under a tenth of the episodes clearly is left out.
    rule_fixed: before
    check:
      _target_: rforce.papers.full_force.matches_published
      score: accuracy
      published: 0.95
      hints: true
      or_better: true
    rival: {hints: false}
  - number: 6d
    statement: Over that whole test, a network with hints has an accuracy of 94%.
    reading: *whole
    published: 94%, in one network
    rule: As for 6c.
    rule_fixed: before
    check:
      _target_: rforce.papers.full_force.matches_published
      score: extrapolation_accuracy
      published: 0.94
      hints: true
      or_better: true
    rival: {hints: false}
  - number: 6e
    statement: Without hints, a network has an accuracy of 71%.
    published: 71%, in one network
    rule: >-
      With 1000 units, over a fifth of the seeds come within 5 points of that. A seed that
      answers under a tenth of the episodes clearly is left out.
    rule_fixed: before
    check:
      _target_: rforce.papers.full_force.matches_published
      score: accuracy
      published: 0.71
      hints: false
    rival: {hints: true}
  - number: 6f
    statement: Over that whole test, a network without hints has an accuracy of 53%.
    reading: *whole
    published: 53%, in one network
    rule: As for 6e, over all gaps from 0.02 to 2 s.
    rule_fixed: before
    check:
      _target_: rforce.papers.full_force.matches_published
      score: extrapolation_accuracy
      published: 0.53
      hints: false
    rival: {hints: true}
    cause: &silent >-
      Our networks fail to extrapolate by giving no clear response, which the paper's measure leaves
      out.
    cause_check: &falls_silent {_target_: rforce.papers.full_force.falls_silent}
  - number: 6g
    statement: Hints raise the share of correct responses at gaps that training never had.
    reading: &unclear An unclear response is not correct, where the paper's figures leave it out.
    published: only the network with hints extrapolates
    rule: >-
      Take the episodes with a gap under 0.1 s or over 1 s, and count unclear responses as not
      correct. The mean gain over seeds is above 0.
    rule_fixed: before
    check: {_target_: rforce.papers.full_force.hints_extrapolate}
  - number: 6h
    statement: At those gaps, a network with hints has an accuracy of 94%.
    published: 94%, in one network
    rule: As for 6c.
    rule_fixed: before
    check:
      _target_: rforce.papers.full_force.matches_at_untrained_gaps
      published: 0.94
      hints: true
      or_better: true
    rival: {hints: false}
  - number: 6i
    statement: At those gaps, a network without hints has an accuracy of 53%.
    published: 53%, in one network
    rule: As for 6e.
    rule_fixed: before
    check:
      _target_: rforce.papers.full_force.matches_at_untrained_gaps
      published: 0.53
      hints: false
    rival: {hints: true}
    cause: *silent
    cause_check: *falls_silent
  - number: 6j
    statement: With hints, a network loses less at those gaps.
    reading: *unclear
    published: from 95% to 94% with hints, and from 71% to 53% without
    rule: >-
      Within the extrapolation test, divide the share of correct responses at those gaps by that at
      the trained ones. Its paired ratio, with hints to without, is above 1. A seed is left out if
      either network has no correct response at the trained gaps.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.hints_keep_the_score}
  - number: 6k
    statement: Hints raise the accuracy at the gaps that training never had.
    published: from 53% to 94%
    rule: As for 6b, in the episodes with a gap under 0.1 s or over 1 s.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.hints_extrapolate, score: accuracy}
