title: "R-FORCE, Fig. 9A–B: a 1 Hz sine from Theta neurons"
paper: rforce
description: >-
  2000 Theta neurons settle for 5 s, learn a 1 Hz sine for 5 s and then run on their own for 5 s.
  The paper does not give the recurrent gain G, and the outcome depends on it, so both methods are
  run at several values. A trial has failed if it is off the sine in the first test second. R-FORCE
  has the spectrum in its authors' code.
settings: {network: theta, target: sine, target.frequency: 1.0}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 neurons and half a second in all.
    settings:
      network.size: 60
      network.coupling: [25.0, 50.0]
      seeds: 2
      duration: {settle: 0.1, train: 0.2, test: 0.2}
  laptop:
    note: The paper's durations, with four seeds at five values of G. The paper shows one trial.
    settings: {network.coupling: [15.0, 25.0, 35.0, 50.0, 70.0], seeds: 4}
  reference:
    note: The paper's durations, with 64 seeds at four values of G. The paper shows one trial.
    settings: {network.coupling: [25.0, 35.0, 50.0, 70.0], seeds: 64}
  paper:
    note: The paper's durations, with 64 seeds at nine values of G. The paper shows one trial.
    settings: {network.coupling: [10.0, 15.0, 20.0, 25.0, 35.0, 50.0, 60.0, 70.0, 100.0], seeds: 64}
probes:
  units: {count: 3, interval: 0.001, seeds: 1, where: {network.coupling: 50.0}}
  spikes: {count: 60, seeds: 1, where: {network.coupling: 50.0}}
published:
  - {where: {method: FORCE, network.coupling: 50.0}, value: 0.193, source: "R-FORCE, section 3.2 (G not given)"}
  - {where: {method: R-FORCE, network.coupling: 50.0}, value: 0.122, source: "R-FORCE, section 3.2 (G not given)"}
tables:
  by_gain:
    _target_: rforce.papers.rforce.spiking.by_gain
    caption: >-
      Means over the seeds. The best constant has an MAE of 2/π. The frequency error is the median,
      and the last column counts the seeds at which the method has the lower test MAE. R-FORCE has the
      spectrum in its authors' code.
figures:
  output:
    _target_: rforce.papers.rforce.spiking.sine_outputs
    caption: Fig. 9A. The target and the first seed's output, at each G.
  voltages:
    _target_: rforce.papers.rforce.spiking.voltages
    caption: Fig. 9B. Three neurons at G = 50, in the last second of each phase. Dots mark spikes.
    window: 1.0
  raster:
    _target_: rforce.papers.rforce.spiking.raster
    caption: The spikes of 60 neurons at G = 50, in the last two seconds of each phase.
    window: 2.0
  gain:
    _target_: rforce.papers.rforce.spiking.against_gain
    caption: Errors and firing rate against the gain G. Each dot is a seed.
claims:
  - number: 12a
    statement: The two methods on Theta neurons at G = 50.
    published: FORCE 0.193, R-FORCE 0.122
    rule: None.
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [FORCE]
      where: {network.coupling: 50.0}
      limit: 0.85
    note: >-
      The paper gives no G. This one is our choice, and R-FORCE's best on this grid. At FORCE's best
      the order is reversed, so 12b is the test.
  - number: 12b
    statement: On Theta neurons R-FORCE has about 30% less error than FORCE, each at its best G.
    published: FORCE 0.193, R-FORCE 0.122
    rule: >-
      The first quarter of the seeds chooses each method's G by its mean error. On the others, the
      paired ratio is under 0.85.
    rule_fixed: midway
    check: {_target_: rforce.papers.rforce.spiking.lower_error_at_best_gain, at_most: 0.85}
    awaits: rforce_fig9_fresh_theta
