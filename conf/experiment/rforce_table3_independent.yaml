title: "R-FORCE, Table 3: a network for each coordinate, over many seeds"
paper: rforce
description: >-
  A second reading of rforce_table3. The authors' script trains a network for each coordinate, and
  the table was probably made with it. Each movement is represented by 6 evenly spaced coordinates
  of its 66, two on each axis. R-FORCE has the spectrum in its authors' code.
settings:
  target: uiprmd
  target.movement: [deep_squat, arm_scaption, leg_raise, hurdle_step, arm_raise]
  channels: {independent: true, sample: 6}
methods:
  full-FORCE: {initializer: gaussian, learner: full_force}
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
grids:
  best_g: {settings: {g: 1.5, network.size: [400, 1000]}}
  other_g: {settings: {g: [1.0, 1.8], network.size: 1000}}
scales:
  quick:
    note: A smoke test, with two coordinates of one movement, and about one repetition of training.
    settings:
      {target.movement: [deep_squat], channels.sample: 2, network.size: 40,
       duration.train: 80, duration.test: 80}
    grids: {other_g: null}
  laptop:
    note: One seed, and 3 coordinates of the deep squat.
    settings: {target.movement: [deep_squat], channels.sample: 3}
  reference: &fresh
    note: 16 fresh seeds at g = 1.5, where the methods are close, and 8 at the other values.
    settings: {seed: 2000}
    grids: {best_g: {seeds: 16}, other_g: {seeds: 8}}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Each dot is one movement of one seed.
    panels: size
claims:
  - number: 11g
    statement: With a network for each coordinate, R-FORCE has the lowest error at g = 1.5.
    reading: &reading >-
      A network for each coordinate, as in the authors' script, with which Table 3 was probably
      made. 6 coordinates of each movement stand for its 66.
    rule: As for 11a.
    rule_fixed: before
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: &rivals [FORCE, full-FORCE]
      where: {size: 1000, g: 1.5}
  - number: 11h
    statement: With those networks, at g = 1.0 its error is about ten times lower than theirs.
    reading: *reading
    rule: As for 11b.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: R-FORCE, rivals: *rivals, where: {g: 1.0}, limit: 0.143}
  - number: 11i
    statement: With those networks, at g = 1.8 its error is about ten times lower than theirs.
    reading: *reading
    rule: As for 11c.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: R-FORCE, rivals: *rivals, where: {g: 1.8}, limit: 0.143}
  - number: 11j
    statement: With those networks and 400 units, it matches them with 1000.
    reading: *reading
    rule: As for 11d.
    rule_fixed: before
    check:
      _target_: rforce.results.checks.lower
      own: {method: R-FORCE, size: 400}
      rivals: *rivals
      where: {size: 1000, g: 1.5}
      limit: 1.25
  - number: 11k
    statement: With those networks and 400 units, it beats them with 400.
    reading: *reading
    rule: As for 11e.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: R-FORCE, rivals: *rivals, where: {size: 400}}
  - number: 11l
    statement: >-
      With those networks, it has the tightest interval over coordinates, and the best worst case.
    reading: *reading
    rule: >-
      As for 11f, but averaged over the five movements, since the deep squat has only 6 coordinates
      here.
    rule_fixed: before
    check:
      _target_: rforce.papers.rforce.claims.steadier_over_channels
      rivals: *rivals
      where: {size: 1000, g: 1.5}
