title: "full-FORCE, Fig. 2: outputs and units on the oscillation"
paper: full_force
description: >-
  Networks of 300 units learn a frequency-modulated oscillation. FORCE has the matrix, the feedback
  weights and the input weights of full-FORCE's teacher, so the units of either network should
  follow the teacher's.
metric: test_nmse
settings: {target: oscillation, target.waveform: paper, network.size: 300}
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: depasquale_force}
grids:
  shown: {}
  fresh: {}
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
    note: The paper gives no length of training; this is 200 episodes. 17 fresh seeds judge the claim.
    grids: {fresh: {seed: 2000, seeds: 17}}
  paper: *fresh
probes:
  teacher: {}
figures:
  outputs_and_units:
    _target_: rforce.papers.full_force.outputs_and_units
    caption: The last two episodes of the test. Above, the output and the target; below, five units and the teacher's.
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
