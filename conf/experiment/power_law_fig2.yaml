title: "Power law, Fig. 2: a refractory period vanishes at weak coupling"
paper: power_law
description: >-
  Untrained networks with k = ½ at g = 1, beside copies with a refractory period of 1 at weaker
  couplings, which start from the rescaled state. Nothing is learned, so the errors and failures
  in the summary say nothing.
metric: test_mse
settings: {network: power_law, g: 1.0, duration.settle: 0, duration.train: 0}
methods:
  Untrained: {learner: force}
grids:
  large: {settings: {duration.test: 150}}
  small: {settings: {network.size: 50, duration.test: 300, seeds: 20}}
scales:
  quick:
    note: 100 units in place of 2000, two small networks, and a few time constants.
    settings: {duration.test: 10}
    grids: {large: {network.size: 100}, small: {seeds: 2}}
  laptop: {note: "The paper's protocol, with one large network and 20 small ones."}
  reference:
    note: The paper's protocol, with 10 large networks and 100 small ones.
    grids:
      large: {seeds: 10}
      small: {seeds: 100}
  paper:
    note: The paper's protocol, with 10 large networks and 100 small ones.
    grids: {large: {seeds: 10}, small: {seeds: 100}}
probes:
  units: {count: 50, interval: 0.1}
  rescaling: {couplings: [0.1, 1.0e-3, 1.0e-5], refractory: 1.0}
figures:
  refractory_limit:
    _target_: rforce.papers.power_law.refractory_networks
    caption: >-
      (A) The transfer functions. (B to D) The most active of five units in the first network of each
      kind, with the refractory copies scaled back, and below it their distance over all units.
    refractory: 1.0
claims:
  - number: 2a
    statement: As g → 0, the solutions with a refractory period tend to those without one.
    rule: >-
      In every network, the largest distance between the two over the first 10 τ falls with each
      weaker coupling, and is under 1% at g = 1e-5.
    rule_fixed: before
    check: {_target_: rforce.papers.power_law.refractory_limit}
  - number: 2b
    statement: Such a solution is chaotic in a network of 2000 units, as in the one shown.
    published: one network
    rule: Over a fifth of the large networks are irregular, by the rule of claim 1a.
    rule_fixed: after
    check: {_target_: rforce.papers.power_law.regimes, only: irregular}
  - number: 2c
    statement: It oscillates in a network of 50 units, as in the one shown.
    published: one network
    rule: Over a fifth of the small networks repeat.
    rule_fixed: after
    check: {_target_: rforce.papers.power_law.regimes, only: oscillating}
  - number: 2d
    statement: It comes to rest in another of 50 units, as in the one shown.
    published: one network
    rule: Over a fifth of the small networks rest.
    rule_fixed: after
    check: {_target_: rforce.papers.power_law.regimes, only: at rest}
