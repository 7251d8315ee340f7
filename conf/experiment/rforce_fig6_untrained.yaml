title: "R-FORCE, Fig. 6: the activity before training, over many seeds"
paper: rforce
description: >-
  The networks of rforce_fig6 run for four periods, and learn nothing. So the errors and failures in
  the summary say nothing. R-FORCE has the spectrum in its authors' code.
settings: {target: sines, sweep: g_three, duration.train: 0, duration.test: 480}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and one period.
    settings: {network.size: 60, duration.test: 120}
  laptop: {note: "One seed, which is too few to decide."}
  reference: &fresh
    note: 32 fresh seeds, which can refute what one network shows at any of the six settings.
    settings: {seed: 2000, seeds: 32}
  paper: *fresh
probes:
  units: {count: 30, interval: 2.0}
claims:
  - number: 13b
    statement: Before training, the units of both converge to a constant (Fig. 6).
    published: in one network for each method and g
    rule: >-
      Take the standard deviation over time of 30 units' rates, in the last quarter of the run. For
      each method at g = 1.0, 1.5 and 1.8, its mean is under 0.01 on over a fifth of the seeds.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.come_to_rest, within: 0.01}
