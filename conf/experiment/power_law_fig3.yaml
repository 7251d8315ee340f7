title: "Power law, Fig. 3: learning random oscillators"
paper: power_law
description: >-
  FORCE on a sum of three cosines, for several powers k. The paper names only k = ½, so the other
  powers are our choice. One grid tries a stronger coupling, and one tries powers above 1.
metric: test_nmse
settings: {network: power_law, target: oscillators}
methods:
  FORCE: {learner: force}
grids:
  square_root: {settings: {g: 1.0, network.power: 0.5}}
  powers: {settings: {network.power: [0.25, 0.5, 0.75, 0.9]}}
  stronger: {settings: {g: 3.0, network.power: 0.5}}
  supralinear: {settings: {g: [0.5, 1.5], network.power: [1.2, 2.0]}}
scales:
  quick:
    note: 50 units and a few time constants of training.
    settings: {network.size: 50, duration.settle: 2, duration.train: 6, duration.test: 2}
  laptop:
    note: The paper's protocol, over three seeds. The powers above 1 run on 500 units.
    settings: {seeds: 3}
    grids: {supralinear: {network.size: 500}}
  reference:
    note: The paper's protocol, over 20 seeds at g = 1 and 8 elsewhere, where it shows one.
    settings: {seeds: 8}
    grids:
      square_root: {seeds: 20}
  paper: {note: "The paper's protocol, over 20 seeds where it shows one.", settings: {seeds: 20}}
probes:
  units: {count: 4, interval: 0.2, seeds: 1, where: {grid: [square_root, powers]}}
tables:
  outcomes:
    _target_: rforce.papers.power_law.outcomes
    caption: A network has learned if its test MAE is under half that of the best constant.
figures:
  square_root:
    _target_: rforce.papers.power_law.output_and_rates
    caption: (A) The first seed's output at k = ½ and g = 1. (B) Four of its units.
    where: {grid: square_root}
  powers:
    _target_: rforce.papers.power_law.powers
    caption: (C) The first seed's output for four powers at g = 1.5. (D) Four units in each of these networks.
claims:
  - number: 3a
    statement: A network with k = ½ can learn the oscillators.
    published: one network, at g = 1
    rule: Over a fifth of the seeds learn, with a test MAE under half the best constant's.
    rule_fixed: after
    check: {_target_: rforce.papers.power_law.learns, where: {grid: square_root}}
    cause: >-
      It does learn at g = 3, which by the paper's lemma is g = 1 with weaker feedback and a smaller
      α. The paper gives no α.
    cause_check: {_target_: rforce.papers.power_law.learns, where: {grid: stronger}}
  - number: 3b
    statement: So can networks with other powers below 1.
    published: four powers, not named
    rule: Over a fifth of the seeds learn at each of two powers other than ½, at g = 1.5.
    rule_fixed: after
    check: {_target_: rforce.papers.power_law.other_powers_learn}
  - number: 3c
    statement: Networks with k > 1 blow up or fall silent.
    published: not shown
    rule: >-
      On most seeds, every such trial is diagnosed so: its rates or its output grow far out of
      range, or its rates vanish or its output goes flat.
    rule_fixed: midway
    check: {_target_: rforce.papers.power_law.blows_up_or_falls_silent}
