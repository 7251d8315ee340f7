title: "full-FORCE, Fig. 3: error against the number of units"
paper: full_force
description: >-
  Test error on the oscillation, over the target's variance, for networks of several sizes.
  A network has solved the task if that error is under 0.01.
metric: test_nmse
settings: {target: oscillation, target.waveform: paper}
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: depasquale_force}
grids:
  main: {settings: {network.size: [50, 100, 150, 200, 250, 300, 350, 400]}}
  large: {settings: {network.size: [500, 600]}}
  more_full_force: {settings: {network.size: 200}, methods: [full-FORCE], adds_to: main}
  more_force: {settings: {network.size: 400}, methods: [FORCE], adds_to: main}
scales:
  quick:
    note: Tiny networks, two seeds and two episodes of training.
    settings:
      seeds: 2
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 2
    grids: {main: {network.size: [20, 40]}, large: null, more_full_force: null, more_force: null}
  laptop:
    note: >-
      Five sizes, with 6 seeds in place of 100; 100 episodes of training and 20
      of testing in place of 200 and 50.
    settings:
      seeds: 6
      target.settle_episodes: 2
      target.train_episodes: 100
      target.test_episodes: 20
    grids:
      main: {network.size: [100, 200, 300, 400]}
      large: {network.size: [600]}
      more_full_force: null
      more_force: null
  reference:
    note: >-
      Seven sizes with 16 seeds in place of 100. At the sizes that the paper names, full-FORCE has
      48 seeds and FORCE 100. It gives no length of training; this is 200 episodes.
    settings: {seeds: 16}
    grids:
      main: {network.size: [100, 150, 200, 250, 300, 400]}
      large: {network.size: [600]}
      more_full_force: {seed: 16, seeds: 32}
      more_force: {seed: 16, seeds: 84}
  paper:
    note: The paper's 100 seeds. It gives no length of training; this is 200 episodes.
    settings: {seeds: 100}
    grids: {more_full_force: null, more_force: null}
probes:
  learned_spectrum: {}
published:
  - {where: {method: full-FORCE, size: 300}, value: 1.0e-4, source: "full-FORCE, Fig. 6 (one network)"}
figures:
  error_against_size:
    _target_: rforce.papers.full_force.error_against_size
    caption: Each dot is a seed, and the line is their median.
claims:
  - number: 1a
    statement: full-FORCE solves the oscillation with 200 units.
    published: reliably at N = 200
    rule: Most seeds at N = 200 have an NMSE under 0.01.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.solves, method: full-FORCE, size: 200}
    rival: {method: FORCE}
  - number: 1b
    statement: FORCE solves it with 400 units.
    published: N = 400 is required
    rule: Most seeds at N = 400 have an NMSE under 0.01.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.solves, method: FORCE, size: 400}
    cause: >-
      FORCE's transition comes at a larger size: most seeds solve the task with 600 units.
    cause_check: {_target_: rforce.papers.full_force.solves, method: FORCE, size: 600}
  - number: 1c
    statement: full-FORCE needs fewer units than FORCE.
    published: 200 against 400
    rule: >-
      Take the size from which a seed's NMSE stays under 0.01. Of the seeds at which the methods
      differ in it, most need fewer units with full-FORCE.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.needs_fewer_units}
  - number: 1d
    statement: full-FORCE degrades more gradually as the network shrinks.
    rule: >-
      Count the sizes at which a seed lies between success and failure, with an NMSE from 0.001 to
      0.1. Of the seeds at which the methods differ in it, most have more with full-FORCE.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.degrades_gradually}
  - number: 1e
    statement: full-FORCE solves it with 300 units (Fig. 2).
    rule: Most seeds at N = 300 have an NMSE under 0.01.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.solves, method: full-FORCE, size: 300}
    rival: {method: FORCE}
  - number: 1f
    statement: FORCE does not (Fig. 2).
    published: but for rare cases
    rule: Most seeds at N = 300 have an NMSE of 0.01 or more.
    rule_fixed: after
    check: {_target_: rforce.papers.full_force.solves, method: FORCE, size: 300, expected: false}
    rival: {method: full-FORCE}
