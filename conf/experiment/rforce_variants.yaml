title: "R-FORCE: its three published spectra, and the antisymmetric matrix"
paper: rforce
description: >-
  The authors' code, the later text and the arXiv text each give a different spectrum. R-FORCE
  without a qualifier is the code's. The arXiv text also reports trying an antisymmetric matrix.
settings: {target: sines, sweep: g_range, seeds: 8}
methods:
  R-FORCE: {initializer: rforce}
  R-FORCE (journal): {initializer: rforce, initializer.variant: journal}
  R-FORCE (arXiv): {initializer: rforce, initializer.variant: arxiv}
  Antisymmetric: {initializer: antisymmetric}
  Antisymmetric with diffusion: {initializer: antisymmetric, initializer.diffusion: 0.1}
grids:
  spectra: {methods: [R-FORCE, R-FORCE (journal), R-FORCE (arXiv)]}
  antisymmetric: {methods: [Antisymmetric, Antisymmetric with diffusion]}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, g: [1.0, 1.5], seeds: 1}
  laptop:
    note: Five values of g (three for the antisymmetric matrix) with one seed, not 11 with 8.
    settings: {g: [1.0, 1.3, 1.5, 1.7, 2.0], seeds: 1}
    grids: {antisymmetric: {g: [1.0, 1.5, 2.0]}}
  reference: {note: The protocol of Table 1.}
  paper: {note: The protocol of Table 1.}
probes:
  spectrum: {seeds: 1, where: {g: 1.5}}
figures:
  spectra_and_errors:
    _target_: rforce.papers.rforce.figures.spectra_and_errors
    caption: Each spectrum at g = 1.5, above its test error. Dots are trials, and lines their means.
claims:
  - number: "7"
    statement: The antisymmetric matrix, with or without diffusion, does not do (arXiv text).
    rule: With each of the two, most seeds fail at half of the values of g or more.
    rule_fixed: midway
    check: {_target_: rforce.results.checks.most_fail, where: {grid: antisymmetric}, each: [method]}
    rival: {where: {grid: spectra}}
