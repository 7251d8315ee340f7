title: "R-FORCE, Fig. 3: seven spectra and their errors"
paper: rforce
description: >-
  R-FORCE's spectrum (panel A) against the six that led to it, on four sines. The paper describes
  the arcs of F and G in words only, so theirs are our reading. A second grid varies C's circles.
  R-FORCE has the spectrum in its authors' code.
settings: {target: sines, sweep: g_range, seeds: 8}
methods:
  R-FORCE: {initializer: rforce}
  B: {initializer: rings, initializer.preset: B}
  C: {initializer: rings, initializer.preset: C}
  D: {initializer: rings, initializer.preset: D}
  E: {initializer: rings, initializer.preset: E}
  F: {initializer: rings, initializer.preset: F}
  G: {initializer: rings, initializer.preset: G}
grids:
  panels: {}
  circles: {settings: {initializer.circles: [2, 8]}, methods: [C]}
  more_seeds: {methods: [B, C], adds_to: panels}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, g: [1.0, 1.5], seeds: 1}
    grids: {more_seeds: null}
  laptop:
    note: Five values of g with one seed, where the paper has 11 values with 8.
    settings: {g: [1.0, 1.3, 1.5, 1.8, 2.0], seeds: 1}
    grids: {more_seeds: null}
  reference:
    note: The paper's full protocol, and 16 more seeds for one circle and for four.
    grids:
      more_seeds: {seed: 8, seeds: 16}
  paper: {note: The paper's full protocol., grids: {more_seeds: null}}
probes:
  spectrum: {seeds: 1, where: {grid: panels, g: 1.5}}
figures:
  spectra_and_errors:
    _target_: rforce.papers.rforce.figures.spectra_and_errors
    caption: Each spectrum at g = 1.5, above its test error. Dots are trials, and lines their means.
    where: {grid: panels}
    titles:
      R-FORCE: "A: R-FORCE"
      B: "B: one circle"
      C: "C: even circles"
      D: "D: uneven circles"
      E: "E: uneven density"
      F: "F: four arcs"
      G: "G: overlapping arcs"
claims:
  - number: 6a
    statement: One circle works only for g of about 1.2 to 1.4.
    rule: Most seeds learn at some g from 1.1 to 1.5, and most fail at each g outside.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.works_only_between
      where: {method: B}
      low: 1.1
      high: 1.5
    rival: {where: {method: R-FORCE}}
  - number: 6b
    statement: Four circles do better than one.
    rule: The paired ratio of each seed's mean test MAE over all g is under 1.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: C
      rivals: [B]
      where: {grid: [panels, more_seeds]}
  - number: 6c
    statement: More than four circles add little.
    rule: The same ratio, of four circles to eight, is under 1.25.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: {grid: panels, method: C}
      rivals: [{grid: circles, initializer.circles: 8}]
      limit: 1.25
  - number: 6d
    statement: R-FORCE's spectrum, as in the authors' code, beats the six others.
    rule: The same ratio, of R-FORCE to each of B to G, is under 1.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [B, C, D, E, F, G]
      where: {grid: panels}
  - number: 6e
    statement: Four circles do better than two.
    rule: The ratio of claim 6b, of four circles to two, is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: {grid: panels, method: C}
      rivals: [{grid: circles, initializer.circles: 2}]
  - number: 6o
    statement: Two circles against one.
    rule: None.
    check:
      _target_: rforce.results.checks.lower
      own: {grid: circles, initializer.circles: 2}
      rivals: [B]
    note: >-
      The paper's sets of circles have a largest and a smallest, so they begin at two. Its single
      circle has another radius than either.
  - number: 6f
    statement: Four circles do better than one, on average over g up to 1.4.
    published: significantly
    rule: The paired ratio of each seed's mean test MAE over those g is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: C
      rivals: [B]
      where: {grid: [panels, more_seeds], g: [1.0, 1.1, 1.2, 1.3, 1.4]}
  - number: 6g
    statement: Four circles gain less over one above g = 1.4 than up to it.
    rule: >-
      Divide each seed's mean test MAE with four circles by that with one. The paired ratio of this
      up to 1.4 to this above is under 1.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.gains_more_up_to
      own: C
      rival: B
      g: 1.4
      where: {grid: [panels, more_seeds]}
  - number: 6p
    statement: Four circles against one at g = 1.4 itself.
    rule: None.
    check:
      _target_: rforce.results.checks.lower
      own: C
      rivals: [B]
      where: {grid: [panels, more_seeds], g: 1.4}
    note: The paper speaks of the range up to 1.4, as 6f does, and not of each g in it.
  - number: 6h
    statement: Uneven circles (D) do better than even ones (C) above g = 1.4.
    rule: The paired ratio of each seed's mean test MAE over those g is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: D
      rivals: [C]
      where: {grid: panels, g: [1.5, 1.6, 1.7, 1.8, 1.9, 2.0]}
  - number: 6i
    statement: Up to g = 1.4, the even ones do better.
    rule: The paired ratio of each seed's mean test MAE over those g is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: C
      rivals: [D]
      where: {grid: panels, g: [1.0, 1.1, 1.2, 1.3, 1.4]}
  - number: 6j
    statement: A density that falls with the radius (E) lowers the error of D.
    published: at every g
    rule: >-
      The paired ratio of each seed's mean test MAE over all g is under 1. That asks less than the
      paper claims, since 8 seeds cannot decide single values of g.
    rule_fixed: after
    check: {_target_: rforce.results.checks.lower, own: E, rivals: [D]}
  - number: 6k
    statement: It narrows the interval, too.
    rule: The ratio of claim 3b, for each seed's mean test MAE over all g, is under 1.
    rule_fixed: after
    check: {_target_: rforce.results.checks.lower, own: E, rivals: [D], spread: true}
  - number: 6m
    statement: Four arcs (F, as we read them) do best from g = 1.6 on.
    rule: The paired ratio of each seed's mean test MAE from 1.6 on to that below is under 1.
    rule_fixed: after
    check:
      _target_: rforce.results.checks.lower
      own: {g: [1.6, 1.7, 1.8, 1.9, 2.0]}
      rivals: [{g: [1.0, 1.1, 1.2, 1.3, 1.4, 1.5]}]
      where: {method: F}
    rival: {where: {method: E}}
  - number: 6n
    statement: >-
      Fixed arcs (G, as we read them) work only while the rightmost has a radius of 1.2 to 1.4.
    rule: >-
      That is from g = 1.7 on. Most seeds learn at some g from 1.6 to 2, and most fail at each g
      below.
    rule_fixed: after
    check:
      _target_: rforce.papers.rforce.claims.works_only_between
      where: {method: G}
      low: 1.6
      high: 2.0
    rival: {where: {method: R-FORCE}}
