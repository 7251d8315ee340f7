title: "Composite FORCE: its claims with the usual leaky network"
paper: composite
description: >-
  A second reading of the paper's network, whose recurrent weights here read the filtered rates. It
  sees every sample of the series, as in the paper, or every tenth. The latter was the most
  favourable of eight readings that were tried on other seeds.
metric: test_mse
settings:
  network: esn
  network.recurrence: rates
  target: mackey_glass
  target.must_beat: constant
  target.speed: [1, 10]
  duration: {train: 600, test: 600}
methods:
  FORCE: {learner: force}
  Composite FORCE: {learner: composite}
grids:
  main: {}
  larger: {settings: {network.size: [200, 500]}, methods: [FORCE]}
  fixed_radius:  # that of the paper's network
    settings: {network.size: [100, 200, 500], initializer.radius: 2.28}
    methods: [FORCE]
  fixed_radius_composite: {settings: {initializer.radius: 2.28}, methods: [Composite FORCE]}
  free: {settings: {target.mode: free}, methods: [Composite FORCE]}
scales:
  quick:
    note: One seed and 200 steps of training.
    settings: {duration.train: 20, duration.test: 20}
    grids: {larger: {network.size: 120}, fixed_radius: {network.size: [100, 120]}}
  laptop: {note: Six seeds., settings: {seeds: 6}}
  reference: &fresh {note: 40 fresh seeds., settings: {seed: 2000, seeds: 40}}
  paper: *fresh
probes:
  weights: {where: {grid: main}}
  units: {count: 3, interval: 0.2, phases: [train], where: {grid: main, method: Composite FORCE}}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Error in the driven test. Each dot is a seed.
    x: method
    panels: target.speed
    where: {grid: main}
claims:
  - number: 6a
    statement: With the usual leaky network, composite RLS beats plain RLS in training.
    reading: &reading6 >-
      The usual leaky network, whose recurrent weights read the filtered rates, where the paper's
      eq. 1 has the state.
    rule: As for 1a.
    rule_fixed: before
    check:
      _target_: rforce.results.checks.lower
      own: Composite FORCE
      rivals: [FORCE]
      where: &main6 {grid: main, target.speed: 1}
      metric: train_mse
  - number: 6b
    statement: With the usual leaky network, it does so in prediction.
    reading: *reading6
    rule: As for 1b.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: Composite FORCE, rivals: [FORCE], where: *main6}
  - number: 6c
    statement: With the usual leaky network, its weights settle by step 2000.
    reading: *reading6
    rule: As for 2a.
    rule_fixed: before
    check: {_target_: rforce.papers.composite.settles, method: Composite FORCE, where: *main6}
    rival: {method: FORCE}
  - number: 6d
    statement: With the usual leaky network, they settle better than those of plain RLS.
    reading: *reading6
    rule: As for 2b.
    rule_fixed: before
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: *main6
  - number: 6e
    statement: With the usual leaky network, single weights converge faster.
    reading: *reading6
    rule: As for 2d.
    rule_fixed: before
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: *main6
      paths: true
  - number: 6f
    statement: With the usual leaky network, plain RLS needs 5 times the neurons.
    reading: *reading6
    rule: As for 3a.
    rule_fixed: midway
    check:
      _target_: rforce.papers.composite.needs_more_units
      own: *main6
      plain: {grid: [main, larger], target.speed: 1}
  - number: 6g
    statement: With the usual leaky network, it generates the series on its own.
    reading: *reading6
    rule: As for 4.
    rule_fixed: before
    check: {_target_: rforce.results.checks.one_learns, where: {grid: free, target.speed: 1}}
  - number: 6h
    statement: With the usual leaky network, the units' activity is not periodic.
    reading: *reading6
    rule: As for 5.
    rule_fixed: before
    check: {_target_: rforce.papers.composite.not_periodic, where: *main6}
  - number: 6i
    statement: With the usual leaky network at a fixed spectral radius, plain RLS needs 5 times the neurons.
    reading: *reading6
    rule: As for 3b.
    rule_fixed: before
    check:
      _target_: rforce.papers.composite.needs_more_units
      own: {grid: fixed_radius_composite, target.speed: 1}
      plain: {grid: fixed_radius, target.speed: 1}
  - number: 7a
    statement: With that network on every tenth sample, composite RLS beats plain RLS in training.
    reading: &reading7 >-
      The usual leaky network, on every tenth sample of the series. The paper does not say that it
      skipped samples.
    rule: As for 1a.
    rule_fixed: before
    check:
      _target_: rforce.results.checks.lower
      own: Composite FORCE
      rivals: [FORCE]
      where: &main7 {grid: main, target.speed: 10}
      metric: train_mse
  - number: 7b
    statement: With that network on every tenth sample, it does so in prediction.
    reading: *reading7
    rule: As for 1b.
    rule_fixed: before
    check: {_target_: rforce.results.checks.lower, own: Composite FORCE, rivals: [FORCE], where: *main7}
  - number: 7c
    statement: With that network on every tenth sample, its weights settle by step 2000.
    reading: *reading7
    rule: As for 2a.
    rule_fixed: before
    check: {_target_: rforce.papers.composite.settles, method: Composite FORCE, where: *main7}
    rival: {method: FORCE}
  - number: 7d
    statement: With that network on every tenth sample, they settle better than those of plain RLS.
    reading: *reading7
    rule: As for 2b.
    rule_fixed: before
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: *main7
  - number: 7e
    statement: With that network on every tenth sample, single weights converge faster.
    reading: *reading7
    rule: As for 2d.
    rule_fixed: before
    check:
      _target_: rforce.papers.composite.settles_sooner
      method: Composite FORCE
      rival: FORCE
      where: *main7
      paths: true
  - number: 7f
    statement: With that network on every tenth sample, plain RLS needs 5 times the neurons.
    reading: *reading7
    rule: As for 3a.
    rule_fixed: midway
    check:
      _target_: rforce.papers.composite.needs_more_units
      own: *main7
      plain: {grid: [main, larger], target.speed: 10}
  - number: 7g
    statement: With that network on every tenth sample, it generates the series on its own.
    reading: *reading7
    rule: As for 4.
    rule_fixed: before
    check: {_target_: rforce.results.checks.one_learns, where: {grid: free, target.speed: 10}}
  - number: 7h
    statement: With that network on every tenth sample, the units' activity is not periodic.
    reading: *reading7
    rule: As for 5.
    rule_fixed: before
    check: {_target_: rforce.papers.composite.not_periodic, where: *main7}
  - number: 7i
    statement: With that network on every tenth sample, and at a fixed spectral radius, plain RLS needs 5 times the neurons.
    reading: *reading7
    rule: As for 3b.
    rule_fixed: before
    check:
      _target_: rforce.papers.composite.needs_more_units
      own: {grid: fixed_radius_composite, target.speed: 10}
      plain: {grid: fixed_radius, target.speed: 10}
