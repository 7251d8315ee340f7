title: "R-FORCE, Fig. 9A: each method's best G for Theta neurons, on a finer grid"
paper: rforce
description: >-
  The values of G in rforce_fig9_theta are 40% apart. Here each method has five values about 7%
  apart, around its best one there. The one with the lowest mean test MAE goes into
  rforce_fig9_fresh_theta. R-FORCE has the spectrum in its authors' code.
settings: {network: theta, target: sine, target.frequency: 1.0}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
grids:
  around_35: {settings: {network.coupling: [30.5, 32.5, 35.0, 37.5, 40.0]}, methods: [FORCE]}
  around_50: {settings: {network.coupling: [43.5, 46.5, 50.0, 53.5, 57.0]}, methods: [R-FORCE]}
scales:
  quick:
    note: A smoke test, with 60 neurons and half a second in all.
    settings:
      network.size: 60
      network.coupling: [25.0, 50.0]
      seeds: 2
      duration: {settle: 0.1, train: 0.2, test: 0.2}
  laptop:
    note: Trials of rforce_fig9_theta, which are neither fresh nor on the finer grid.
    settings: {network.coupling: [35.0, 50.0], seeds: 4}
  reference: &fresh
    note: 16 fresh seeds.
    settings: {seed: 2000, seeds: 16}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against the gain G. Each dot is a seed.
    x: network.coupling
