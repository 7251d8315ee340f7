title: "R-FORCE, Fig. 3: seven spectra and their errors"
paper: rforce
description: >-
  R-FORCE's spectrum (panel A) against the six that led to it, on four sines. The paper describes
  the arcs of F and G in words only, so theirs are our reading. A second grid varies C's circles.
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
    rule: Some seed learns at a g from 1.1 to 1.5, and most seeds fail at each g outside.
    check:
      _target_: rforce.papers.rforce.claims.works_only_between
      where: {method: B}
      low: 1.1
      high: 1.5
  - number: 6b
    statement: Four circles do better than one.
    rule: The paired ratio of each seed's mean test MAE over all g is under 1.
    check:
      _target_: rforce.results.checks.lower
      own: C
      rivals: [B]
      where: {grid: [panels, more_seeds]}
  - number: 6c
    statement: More than four circles add little.
    rule: The same ratio, of four circles to eight, is under 1.25.
    check:
      _target_: rforce.results.checks.lower
      own: {grid: panels, method: C}
      rivals: [{grid: circles, initializer.circles: 8}]
      limit: 1.25
  - number: 6d
    statement: R-FORCE's spectrum beats the six others.
    rule: The same ratio, of R-FORCE to each of B to G, is under 1.
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [B, C, D, E, F, G]
      where: {grid: panels}
