title: "full-FORCE, Fig. 3: error against the number of units"
paper: full_force
description: >-
  Test error on the oscillation, over the target's variance, for networks of several sizes.
  A network has solved the task if that error is under 0.01.
metric: test_nmse
settings: {target: oscillation}
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: force}
grids:
  main: {settings: {network.size: [50, 100, 150, 200, 250, 300, 350, 400]}}
  large: {settings: {network.size: [500, 600]}}
scales:
  quick:
    note: Tiny networks, two seeds and two episodes of training.
    settings:
      seeds: 2
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 2
    grids: {main: {network.size: [20, 40]}, large: null}
  laptop:
    note: >-
      Five sizes, with 6 seeds in place of 100 (2 at the largest size); 100 episodes of training
      and 20 of testing in place of 200 and 50.
    settings:
      seeds: 6
      target.settle_episodes: 2
      target.train_episodes: 100
      target.test_episodes: 20
    grids: {main: {network.size: [100, 200, 300, 400]}, large: {network.size: [600], seeds: 2}}
  paper:
    note: The paper's 100 seeds. It gives no length of training; this is 200 episodes.
    settings: {seeds: 100}
probes:
  learned_spectrum: {}
published:
  - {where: {method: full-FORCE, size: 300}, value: 1.0e-4, source: "full-FORCE, Fig. 6 (one network)"}
figures:
  error_against_size:
    _target_: rforce.papers.full_force.figures.error_against_size
    caption: Each dot is a seed, and the line is their median.
claims:
  - number: 1a
    statement: full-FORCE solves the oscillation from 200 units on.
    published: reliably at N = 200
    rule: >-
      Most seeds at N = 200 have an NMSE under 0.01. Decided by a one-sided sign test at 5%, either way.
    check: {_target_: rforce.papers.full_force.claims.solves, method: full-FORCE, size: 200}
  - number: 1b
    statement: FORCE solves it from 400 units on.
    published: N = 400 is required
    rule: The same, for FORCE at N = 400.
    check: {_target_: rforce.papers.full_force.claims.solves, method: FORCE, size: 400}
    cause: >-
      FORCE has the abrupt transition that the paper describes, but at a larger size. Longer training
      does not close the gap as far as Fig. 4 goes. The cause is open: the paper does not say how long
      it trained, and its text and its program give different waves.
  - number: 1c
    statement: full-FORCE needs fewer units than FORCE.
    published: 200 against 400
    rule: The size from which the median NMSE stays under 0.01 is smaller for full-FORCE.
    check: {_target_: rforce.papers.full_force.claims.needs_fewer_units}
  - number: 1d
    statement: full-FORCE degrades more gradually as the network shrinks.
    rule: >-
      More of its trials lie between success and failure, with an NMSE from 0.001 to 0.1, than of
      FORCE's. Decided by Fisher's one-sided test at 5%, either way.
    check: {_target_: rforce.papers.full_force.claims.degrades_gradually}
