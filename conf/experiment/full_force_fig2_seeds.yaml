title: "full-FORCE, Fig. 2: the units and their teacher's, over many seeds"
paper: full_force
description: The networks of full_force_fig2, of which the paper shows one for each method.
metric: test_nmse
settings: {target: oscillation, target.waveform: paper, network.size: 300}
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: depasquale_force}
scales:
  quick:
    note: 40 units and two episodes of training.
    settings:
      network.size: 40
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 2
  laptop:
    note: 100 episodes of training and 20 of testing, in place of 200 and 50.
    settings:
      target.settle_episodes: 2
      target.train_episodes: 100
      target.test_episodes: 20
  reference: &fresh
    note: 17 fresh seeds, the fewest that can refute what one network shows.
    settings: {seed: 2000, seeds: 17}
  paper: *fresh
probes:
  teacher: {}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error. Each dot is a seed.
    x: method
claims:
  - number: 1g
    statement: full-FORCE's units follow the teacher's, and those of FORCE do not (Fig. 2).
    published: for five units of one network
    rule: >-
      Take the squared distance of five units' rates from the teacher's in the last two episodes,
      over the teacher's variance. On over a fifth of the seeds, it is under 0.1 for full-FORCE and
      not for FORCE.
    rule_fixed: before
    check: {_target_: rforce.papers.full_force.follows_the_teacher, own: full-FORCE, rival: FORCE}
    rival: {own: FORCE, rival: full-FORCE}
