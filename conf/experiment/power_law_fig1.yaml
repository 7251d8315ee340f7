title: "Power law, Fig. 1: g only scales the activity"
paper: power_law
description: >-
  Untrained networks with k = ½: at g = 1 and g = 0.001 from the same state, and at g = 0.8 beside
  a copy at g = 1.2 that starts from the rescaled state. Nothing is learned, so the errors and
  failures in the summary say nothing.
metric: test_mse
settings: {network: power_law, network.size: 1000, duration.settle: 0, duration.train: 0}
methods:
  Untrained: {learner: force}
grids:
  activity: {settings: {g: [1.0, 0.001], duration.test: 150}}
  rescaled: {settings: {g: 0.8, network.precision: float64, duration.test: 50}}
scales:
  quick:
    note: 60 units, for a few time constants.
    settings: {network.size: 60, duration.test: 10}
  laptop: {note: "The paper's protocol, over six seeds.", settings: {seeds: 6}}
  reference:
    note: The paper's protocol, over 12 seeds.
    settings: {seeds: 12}
  paper: {note: "The paper's protocol, over ten seeds.", settings: {seeds: 10}}
probes:
  units: {count: 50, interval: 0.1, where: {grid: activity}}
  rescaling: {couplings: [1.2], where: {grid: rescaled}}
figures:
  scale_invariance:
    _target_: rforce.papers.power_law.scale_invariance
    caption: >-
      (A) Transfer functions. (B, C) The five of the first seed's 50 recorded units that vary most,
      at two couplings. (D) Solutions at two couplings, each with the other rescaled onto it.
claims:
  - number: 1a
    statement: At k = ½ the activity is irregular, even at g = 0.001.
    rule: >-
      On most seeds at each coupling, the second half of the run neither rests (fluctuations
      under 0.1% of the state) nor repeats (to 10% of its fluctuations, at some lag).
    rule_fixed: midway
    check: {_target_: rforce.papers.power_law.irregular, where: {grid: activity}}
  - number: 1b
    statement: Solutions at two values of g are rescalings of each other.
    rule: On every seed, the rescaled states differ by under 1e-9 of their length for the first 10 τ.
    rule_fixed: before
    check: {_target_: rforce.papers.power_law.states_agree}
