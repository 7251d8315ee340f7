title: "Power law, Fig. 4: test error against the power"
paper: power_law
description: FORCE on random oscillators at g = 1.5, with 400 time constants of training.
metric: test_mse
settings: {network: power_law, target: oscillators, duration.train: 400}
methods:
  FORCE: {learner: force}
grids:
  curve: {}
  more_seeds: {adds_to: curve}
scales:
  quick:
    note: Three powers, two seeds, 50 units and a few time constants of training.
    settings:
      seeds: 2
      network.size: 50
      network.power: [0.3, 0.6, 1.0]
      duration: {settle: 2, train: 6, test: 2}
    grids: {more_seeds: null}
  laptop:
    note: 1000 units in place of 2000, nine powers in place of 100, and 5 seeds in place of 50.
    settings:
      seeds: 5
      network.size: 1000
      network.power: [0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0]
    grids: {more_seeds: null}
  reference:
    note: >-
      The paper's 2000 units and durations, with ten powers in place of 100. Those from 0.4 to 0.9,
      whose errors are close, have the paper's 50 seeds, and the others have 12.
    settings: {seeds: 12, network.power: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]}
    grids:
      more_seeds: {seed: 12, seeds: 38, network.power: [0.4, 0.5, 0.6, 0.7, 0.8, 0.9]}
  paper:
    note: The paper's 100 powers and 50 seeds.
    settings:
      seeds: 50
      network.power: [
        0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.10,
        0.11, 0.12, 0.13, 0.14, 0.15, 0.16, 0.17, 0.18, 0.19, 0.20,
        0.21, 0.22, 0.23, 0.24, 0.25, 0.26, 0.27, 0.28, 0.29, 0.30,
        0.31, 0.32, 0.33, 0.34, 0.35, 0.36, 0.37, 0.38, 0.39, 0.40,
        0.41, 0.42, 0.43, 0.44, 0.45, 0.46, 0.47, 0.48, 0.49, 0.50,
        0.51, 0.52, 0.53, 0.54, 0.55, 0.56, 0.57, 0.58, 0.59, 0.60,
        0.61, 0.62, 0.63, 0.64, 0.65, 0.66, 0.67, 0.68, 0.69, 0.70,
        0.71, 0.72, 0.73, 0.74, 0.75, 0.76, 0.77, 0.78, 0.79, 0.80,
        0.81, 0.82, 0.83, 0.84, 0.85, 0.86, 0.87, 0.88, 0.89, 0.90,
        0.91, 0.92, 0.93, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 1.00,
      ]
    grids: {more_seeds: null}
figures:
  error_against_power:
    _target_: rforce.papers.power_law.error_against_power
    caption: Each dot is a seed. The lines are the mean of the logarithm, and that mean ± its standard deviation.
claims:
  - number: 4a
    statement: The test error falls steadily with k.
    published: monotonically
    rule: >-
      Split the powers up to 0.9 into thirds, and take each seed's geometric mean test MSE in each.
      The paired ratio of each third to the one before is under 1.
    rule_fixed: midway
    check: {_target_: rforce.papers.power_law.error_falls}
  - number: 4b
    statement: Near k = 1 the networks lose their stability or their accuracy.
    rule: The paired ratio of the test MSE at k = 0.9 to that at k = 1 is under 1.
    rule_fixed: midway
    check: {_target_: rforce.papers.power_law.worse_at_one}
  - number: 4c
    statement: Networks train reliably at sufficiently sublinear powers.
    rule: Most seeds learn at each of the powers 0.1, 0.2, 0.3, 0.4 and 0.5.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.most_learn
      where: {network.power: [0.1, 0.2, 0.3, 0.4, 0.5]}
      each: [network.power]
