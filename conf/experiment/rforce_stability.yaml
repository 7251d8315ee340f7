title: "R-FORCE, Figs. 2A and 5A: the trained Jacobian over many seeds"
paper: rforce
description: >-
  The Jacobian's eigenvalues at the last step of training on four sines. The paper shows one
  network for each method and g. R-FORCE has the spectrum in its authors' code.
settings: {target: sines, sweep: g_three, seed: 1000}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, seeds: 2}
  laptop: {note: "Two seeds, which are too few to decide.", settings: {seeds: 2}}
  reference: {note: 8 seeds that no other experiment has at these g., settings: {seeds: 8}}
  paper: {note: 8 seeds that no other experiment has at these g., settings: {seeds: 8}}
probes:
  spectra: {}
tables:
  stability:
    _target_: rforce.papers.rforce.tables.stability
    caption: >-
      The Jacobian's eigenvalues at the end of training, for the first two seeds. R-FORCE has the
      spectrum in its authors' code.
    where: {seed: [1000, 1001]}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g. Dots are trials, and lines their means.
claims:
  - number: 9a
    statement: >-
      After training, few of R-FORCE's Jacobian eigenvalues lie outside the stability region.
    rule: >-
      At each of g = 1.0, 1.5 and 1.8, most seeds have at most 2% outside Euler's disc. At 1.8,
      where the paper calls FORCE unstable, the paired ratio of their count to FORCE's is under 1.
    rule_fixed: before
    check:
      _target_: rforce.papers.rforce.claims.few_unstable_modes
      own: R-FORCE
      rival: FORCE
      share: 0.02
    rival: {own: FORCE, rival: R-FORCE}
  - number: 9b
    statement: FORCE has more of them outside as g grows (Fig. 2A).
    published: inside at g = 1.0, near the edge at 1.5, and outside at 1.8
    rule: The paired ratio of the count at each g to that at the next is under 1.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.unstable_modes_grow, method: FORCE}
  - number: 9c
    statement: The right end of R-FORCE's spectrum stays much the same at every g (Fig. 5A).
    rule: >-
      Take the range of each seed's largest real part over the three g. Its paired ratio to FORCE's
      is under 1.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.claims.right_edge_stays, own: R-FORCE, rival: FORCE}
