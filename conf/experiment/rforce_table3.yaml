title: "R-FORCE, Table 3: five movements of a skeleton"
paper: rforce
headline: true
description: >-
  Four methods learn the 66 joint coordinates of five UI-PRMD movements. The paper describes one
  reservoir with 66 readouts (shared), while the authors' script trains one network for each
  coordinate (independent). Transfer-FORCE is our reconstruction from its abstract. R-FORCE has the
  spectrum in its authors' code.
ci_over: channels
settings:
  target: uiprmd
  target.movement: [deep_squat, arm_scaption, leg_raise, hurdle_step, arm_raise]
  network.size: [400, 1000]
  sweep: g_three
methods:
  Transfer-FORCE: {initializer: gaussian, learner: transfer_force}
  full-FORCE: {initializer: gaussian, learner: full_force}
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
grids:
  shared: {}
  independent: {settings: {channels.independent: true}}
  independent_small: {settings: {channels.independent: true, network.size: 400, g: 1.5}}
scales:
  quick:
    note: A smoke test, with one movement, 20 and 40 units, and about one repetition of training.
    settings:
      {target.movement: [deep_squat], network.size: [20, 40], g: [1.0, 1.5],
       duration.train: 80, duration.test: 80, learner.driven_steps: 300}
    grids: {independent: {network.size: 40, g: 1.5, channels.sample: 2}, independent_small: null}
  laptop:
    note: >-
      The shared reservoir follows the paper's full protocol. Independent networks learn 3 evenly
      spaced coordinates of the deep squat's 66, with 1000 units.
    grids:
      independent: {target.movement: [deep_squat], network.size: 1000, channels.sample: 3}
      independent_small: null
  reference:
    note: >-
      The shared reservoir follows the paper's full protocol, with 8 seeds where it has one.
      Independent networks learn all 66 coordinates of the deep squat, with one seed.
    grids:
      shared: {seeds: 8}
      independent: {target.movement: [deep_squat], network.size: 1000}
      independent_small: {target.movement: [deep_squat]}
  paper:
    note: The paper's full protocol, both shared and independent, with 8 seeds for the shared reservoir.
    grids: {shared: {seeds: 8}, independent_small: null}
published:
  - {where: {method: full-FORCE, size: 400, g: 1.5, target.movement: deep_squat}, value: 0.085, ci: 0.032, source: &later "R-FORCE, Table 3"}
  - {where: {method: full-FORCE, size: 400, g: 1.5, target.movement: arm_scaption}, value: 0.16, ci: 0.064, source: *later}
  - {where: {method: full-FORCE, size: 400, g: 1.5, target.movement: leg_raise}, value: 0.057, ci: 0.016, source: *later}
  - {where: {method: full-FORCE, size: 400, g: 1.5, target.movement: hurdle_step}, value: 0.14, ci: 0.068, source: *later}
  - {where: {method: full-FORCE, size: 400, g: 1.5, target.movement: arm_raise}, value: 0.11, ci: 0.05, source: *later}
  - {where: {method: FORCE, size: 400, g: 1.5, target.movement: deep_squat}, value: 0.069, ci: 0.026, source: *later}
  - {where: {method: FORCE, size: 400, g: 1.5, target.movement: arm_scaption}, value: 0.12, ci: 0.058, source: *later}
  - {where: {method: FORCE, size: 400, g: 1.5, target.movement: leg_raise}, value: 0.04, ci: 0.019, source: *later}
  - {where: {method: FORCE, size: 400, g: 1.5, target.movement: hurdle_step}, value: 0.035, ci: 0.024, source: *later}
  - {where: {method: FORCE, size: 400, g: 1.5, target.movement: arm_raise}, value: 0.05, ci: 0.027, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.5, target.movement: deep_squat}, value: 0.044, ci: 0.021, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.5, target.movement: arm_scaption}, value: 0.045, ci: 0.023, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.5, target.movement: leg_raise}, value: 0.03, ci: 0.008, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.5, target.movement: hurdle_step}, value: 0.038, ci: 0.01, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.5, target.movement: arm_raise}, value: 0.04, ci: 0.009, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.5, target.movement: deep_squat}, value: 0.029, ci: 0.029, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.5, target.movement: arm_scaption}, value: 0.052, ci: 0.037, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.5, target.movement: leg_raise}, value: 0.021, ci: 0.012, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.5, target.movement: hurdle_step}, value: 0.038, ci: 0.027, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.5, target.movement: arm_raise}, value: 0.021, ci: 0.015, source: *later}
  - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: deep_squat}, value: 0.033, ci: 0.014, source: *later}
  - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: arm_scaption}, value: 0.041, ci: 0.017, source: *later}
  - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: leg_raise}, value: 0.019, ci: 0.007, source: *later}
  - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: hurdle_step}, value: 0.033, ci: 0.017, source: *later}
  - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: arm_raise}, value: 0.038, ci: 0.023, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.5, target.movement: deep_squat}, value: 0.01, ci: 0.003, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.5, target.movement: arm_scaption}, value: 0.019, ci: 0.009, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.5, target.movement: leg_raise}, value: 0.009, ci: 0.008, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.5, target.movement: hurdle_step}, value: 0.019, ci: 0.049, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.5, target.movement: arm_raise}, value: 0.015, ci: 0.012, source: *later}
  - {where: {method: Transfer-FORCE, size: 1000, g: 1.0, target.movement: deep_squat}, value: 0.69, ci: 0.093, source: *later}
  - {where: {method: Transfer-FORCE, size: 1000, g: 1.0, target.movement: arm_scaption}, value: 0.58, ci: 0.097, source: *later}
  - {where: {method: Transfer-FORCE, size: 1000, g: 1.0, target.movement: leg_raise}, value: 0.32, ci: 0.08, source: *later}
  - {where: {method: Transfer-FORCE, size: 1000, g: 1.0, target.movement: hurdle_step}, value: 0.57, ci: 0.26, source: *later}
  - {where: {method: Transfer-FORCE, size: 1000, g: 1.0, target.movement: arm_raise}, value: 0.48, ci: 0.081, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.0, target.movement: deep_squat}, value: 0.88, ci: 0.087, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.0, target.movement: arm_scaption}, value: 0.4, ci: 0.11, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.0, target.movement: leg_raise}, value: 0.78, ci: 0.074, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.0, target.movement: hurdle_step}, value: 0.76, ci: 0.17, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.0, target.movement: arm_raise}, value: 0.82, ci: 0.055, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.0, target.movement: deep_squat}, value: 0.81, ci: 0.047, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.0, target.movement: arm_scaption}, value: 0.73, ci: 0.045, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.0, target.movement: leg_raise}, value: 0.63, ci: 0.082, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.0, target.movement: hurdle_step}, value: 0.8, ci: 0.065, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.0, target.movement: arm_raise}, value: 0.72, ci: 0.042, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.0, target.movement: deep_squat}, value: 0.024, ci: 0.006, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.0, target.movement: arm_scaption}, value: 0.026, ci: 0.016, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.0, target.movement: leg_raise}, value: 0.013, ci: 0.003, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.0, target.movement: hurdle_step}, value: 0.057, ci: 0.043, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.0, target.movement: arm_raise}, value: 0.022, ci: 0.01, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.8, target.movement: deep_squat}, value: 0.86, ci: 0.29, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.8, target.movement: arm_scaption}, value: 0.75, ci: 0.14, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.8, target.movement: leg_raise}, value: 0.47, ci: 0.075, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.8, target.movement: hurdle_step}, value: 0.76, ci: 0.17, source: *later}
  - {where: {method: full-FORCE, size: 1000, g: 1.8, target.movement: arm_raise}, value: 0.72, ci: 0.13, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.8, target.movement: deep_squat}, value: 0.63, ci: 0.095, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.8, target.movement: arm_scaption}, value: 0.49, ci: 0.11, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.8, target.movement: leg_raise}, value: 0.21, ci: 0.077, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.8, target.movement: hurdle_step}, value: 0.42, ci: 0.09, source: *later}
  - {where: {method: FORCE, size: 1000, g: 1.8, target.movement: arm_raise}, value: 0.42, ci: 0.1, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.8, target.movement: deep_squat}, value: 0.079, ci: 0.039, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.8, target.movement: arm_scaption}, value: 0.045, ci: 0.022, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.8, target.movement: leg_raise}, value: 0.029, ci: 0.021, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.8, target.movement: hurdle_step}, value: 0.087, ci: 0.058, source: *later}
  - {where: {method: R-FORCE, size: 1000, g: 1.8, target.movement: arm_raise}, value: 0.044, ci: 0.02, source: *later}
tables:
  table3:
    _target_: rforce.papers.rforce.tables.by_movement
    caption: >-
      Test MAE ± its 99% interval over coordinates, × 100. The arXiv text has no Transfer-FORCE, and
      is listed only where it differs. The published Transfer-FORCE figures are of the original
      method, and some are lost from our copy. R-FORCE has the spectrum in its authors' code.
    also_printed:
      - {where: {method: full-FORCE, size: 400, g: 1.5, target.movement: hurdle_step}, value: 0.14, ci: 0.067, source: &arxiv "R-FORCE (arXiv), Table 3"}
      - {where: {method: full-FORCE, size: 1000, g: 1.5, target.movement: leg_raise}, value: 0.03, ci: 0.007, source: *arxiv}
      - {where: {method: FORCE, size: 1000, g: 1.5, target.movement: deep_squat}, value: 0.03, ci: 0.029, source: *arxiv}
      - {where: {method: FORCE, size: 1000, g: 1.5, target.movement: arm_raise}, value: 0.02, ci: 0.015, source: *arxiv}
      - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: deep_squat}, value: 0.033, ci: 0.017, source: *arxiv}
      - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: arm_scaption}, value: 0.042, ci: 0.017, source: *arxiv}
      - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: hurdle_step}, value: 0.033, ci: 0.014, source: *arxiv}
      - {where: {method: R-FORCE, size: 400, g: 1.5, target.movement: arm_raise}, value: 0.037, ci: 0.023, source: *arxiv}
  training_time:
    _target_: rforce.papers.rforce.tables.training_time
    caption: Seconds to build, train and test on the deep squat at g = 1.5, and the paper's training time.
    where: {target.movement: deep_squat, g: 1.5}
    published_minutes: {R-FORCE-400: 8, FORCE-1000: 50, full-FORCE-1000: 90}
figures:
  errors:
    _target_: rforce.papers.rforce.movements.errors_by_movement
    caption: Test error with a shared reservoir. Bars are 99% intervals over coordinates.
    where: {grid: shared}
claims:
  - number: 11b
    statement: With one shared reservoir, at g = 1.0 its error is about ten times lower than theirs.
    rule: >-
      At N = 1000, the paired ratio of each seed's mean test MAE over the five movements is under
      1/7, against FORCE and against full-FORCE.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [FORCE, full-FORCE]
      where: {grid: shared, size: 1000, g: 1.0}
      limit: 0.143
    cause: >-
      A shared reservoir makes FORCE far more accurate than the independent networks of the authors'
      script, whose errors are nearer to the published ones.
    cause_check:
      _target_: rforce.results.checks.lower_as_observed
      own: {grid: shared}
      rivals: [{grid: independent}]
      where: {method: FORCE, size: 1000, g: 1.0, target.movement: deep_squat}
      limit: 0.333
  - number: 11c
    statement: With one shared reservoir, at g = 1.8 its error is about ten times lower than theirs.
    rule: The same ratio is under 1/7.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [FORCE, full-FORCE]
      where: {grid: shared, size: 1000, g: 1.8}
      limit: 0.143
    cause: >-
      It does hold on the deep squat with one network for each coordinate, as the authors' script
      has it.
    cause_check:
      _target_: rforce.results.checks.lower_as_observed
      own: R-FORCE
      rivals: [FORCE, full-FORCE]
      where: {grid: independent, size: 1000, g: 1.8}
      limit: 0.143
  - number: 11d
    statement: With one shared reservoir of 400 units, it matches them with 1000.
    rule: At g = 1.5, the same ratio is under 1.25.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: {method: R-FORCE, size: 400}
      rivals: [FORCE, full-FORCE]
      where: {grid: shared, size: 1000, g: 1.5}
      limit: 1.25
    cause: >-
      R-FORCE has no lead at this g that could make up for the size: with 400 units each, FORCE
      matches it.
    cause_check:
      _target_: rforce.results.checks.lower
      own: FORCE
      rivals: [R-FORCE]
      where: {grid: shared, size: 400, g: 1.5}
      limit: 1.25
  - number: 11e
    statement: With one shared reservoir of 400 units, it beats them with 400.
    published: on every movement
    rule: At g = 1.5, the same ratio is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [FORCE, full-FORCE]
      where: {grid: shared, size: 400, g: 1.5}
