title: "Power law, Fig. 5: a trained network at another g"
paper: power_law
description: >-
  Networks with k = ½ and g = 1.1 learn the oscillators and the Rössler system. The latter is then
  rescaled to g = 1.9, as the paper's text says, and to g = 1.0, as its caption does.
metric: test_nmse
settings: {network: power_law, g: 1.1}
methods:
  FORCE: {learner: force}
grids:
  oscillators: {settings: {target: oscillators, duration.train: 150}}
  rossler: {settings: {target: rossler, network.precision: float64}}
scales:
  quick:
    note: 50 units and a few time constants of training.
    settings: {network.size: 50, duration.settle: 2, duration.train: 6, duration.test: 4}
  laptop: {note: "The paper's protocol, over three seeds.", settings: {seeds: 3}}
  reference:
    note: >-
      The paper's protocol, over 20 seeds on the oscillators and 6 on the Rössler system, where it
      shows one.
    grids:
      oscillators: {seeds: 20}
      rossler: {seeds: 6}
  paper: {note: "The paper's protocol, over 20 seeds where it shows one.", settings: {seeds: 20}}
probes:
  units: {count: 5, interval: 0.2, seeds: 1}
  outputs: {interval: 0.1, seeds: 1, where: {grid: rossler}}
  rescaling: {couplings: [1.9, 1.0], where: {grid: rossler}}
tables:
  rescaled:
    _target_: rforce.papers.power_law.rescaled_errors
    caption: >-
      The Rössler networks and their copies. Distances to the attractor are in standard deviations,
      and the floor is the distance of the true test stretch.
figures:
  oscillators:
    _target_: rforce.papers.power_law.output_and_rates
    caption: (A) The first seed's output on the oscillators, and five of its units.
    where: {grid: oscillators}
  rossler:
    _target_: rforce.papers.power_law.output_and_rates
    caption: (B) The first seed's three outputs on the Rössler system. (C) Five of its units.
    where: {grid: rossler}
  rescaled:
    _target_: rforce.papers.power_law.rescaled_network
    caption: >-
      (D, E) The same units in the test phase, as trained and rescaled. (F) The phase portraits,
      and how far the copies' outputs are from the network's.
claims:
  - number: 3d
    statement: A network with k = ½ can learn the oscillators at g = 1.1 too.
    published: one network
    rule: Over a fifth of the seeds learn, with a test MAE under half the best constant's.
    rule_fixed: after
    check: {_target_: rforce.papers.power_law.learns, where: {grid: oscillators}}
  - number: 3e
    statement: It can learn the Rössler system.
    published: one network
    rule: >-
      On over a fifth of the seeds, the distance to the attractor is at most 0.2 above that of the
      true test stretch, and the output stays valid for longer than a constant does.
    rule_fixed: after
    check: {_target_: rforce.papers.power_law.learns, where: {grid: rossler}}
  - number: "5"
    statement: A trained network, rescaled to another g, is exactly as accurate.
    published: Theorem 1
    rule: >-
      On every seed, each copy's output is within 1e-9 of the network's for the first 10 τ, and its
      MSE over the whole test phase is within 1%.
    rule_fixed: before
    check: {_target_: rforce.papers.power_law.equally_accurate}
