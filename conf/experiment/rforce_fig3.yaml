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
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, g: [1.0, 1.5], seeds: 1}
  laptop:
    note: Five values of g with one seed, where the paper has 11 values with 8.
    settings: {g: [1.0, 1.3, 1.5, 1.8, 2.0], seeds: 1}
  paper: {note: The paper's full protocol.}
probes:
  spectrum: {seeds: 1, where: {grid: panels, g: 1.5}}
figures:
  spectra_and_errors:
    _target_: rforce.papers.rforce.spectra.spectra_and_errors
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
  - number: "6"
    statement: One circle works only for g of 1.2 to 1.4; more circles help, up to four; A beats B to G.
    rule: >-
      With B, most of at least 3 seeds succeed at some g from 1.1 to 1.5, and at none outside. Four
      circles have a lower error than one and than two, and eight none lower than four. A has a
      lower error than each of B to G. Comparisons are paired t-tests over g and seeds, at 95%.
    cause: >-
      The means mostly point the paper's way, but one seed at five values of g cannot decide the
      comparisons.
    check:
      _target_: rforce.papers.rforce.claims.ablations
      low: 1.1
      high: 1.5
