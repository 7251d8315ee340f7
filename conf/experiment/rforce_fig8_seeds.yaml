title: "R-FORCE, Fig. 8B: the deep squat's coordinates, over many seeds"
paper: rforce
description: >-
  One reservoir of 1000 units generates the 66 joint coordinates of a deep squat. The paper shows one
  network for each method. R-FORCE has the spectrum in its authors' code.
ci_over: channels
settings: {target: uiprmd, target.movement: deep_squat, g: 1.5}
methods:
  full-FORCE: {initializer: gaussian, learner: full_force}
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 40 units and about one repetition of training.
    settings: {network.size: 40, duration.train: 80, duration.test: 80}
  laptop: {note: "The figure's seed, which is too few to decide."}
  reference: &fresh {note: 24 fresh seeds., settings: {seed: 2000, seeds: 24}}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error. Each dot is a seed.
    x: method
claims:
  - number: 11f
    statement: >-
      With one shared reservoir, on the deep squat R-FORCE has the tightest interval over
      coordinates, and the best worst case (Fig. 8).
    rule: >-
      Take each seed's interval of the test MAE over coordinates, and its largest. Both paired ratios
      are under 1, against FORCE and against full-FORCE.
    rule_fixed: before
    check:
      _target_: rforce.papers.rforce.claims.steadier_over_channels
      rivals: [FORCE, full-FORCE]
      where: {g: 1.5}
