title: "R-FORCE, Fig. 2: FORCE learns in a narrow range of g"
paper: rforce
description: FORCE's spectra and errors on four sines, and its output on three other targets.
settings: {seeds: 8}
methods:
  FORCE: {initializer: gaussian}
grids:
  curve: {settings: {target: sines, sweep: g_range}}
  examples: {settings: {target: [five_sines, square, noisy_sines], sweep: g_three}}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, sweep: g_three, seeds: 1}
  laptop:
    note: The paper's full protocol, with one trial for each example.
    grids: {examples: {seeds: 1}}
  reference:
    note: The paper's full protocol, with 16 seeds in place of 8 and one trial for each example.
    settings: {seeds: 16}
    grids:
      examples: {seeds: 1}
  paper: {note: "The paper's full protocol, with 8 seeds for each example."}
probes:
  spectrum: {seeds: 1, where: {grid: curve, method: FORCE, g: [1.0, 1.5, 1.8]}}
  spectra: {matrices: [extended, jacobian], seeds: 1, where: {grid: curve, method: FORCE, g: [1.0, 1.5, 1.8]}}
tables:
  stability:
    _target_: rforce.papers.rforce.tables.stability
    caption: The Jacobian's eigenvalues at the end of training, for the first seed.
figures:
  spectra:
    _target_: rforce.papers.rforce.figures.before_and_after_training
    caption: >-
      Panel A. Eigenvalues of the recurrent matrix, and of the extended matrix and the Jacobian at
      the end of training.
  errors:
    _target_: rforce.papers.rforce.figures.train_and_test_errors
    caption: Panel B. Error in training and in the test. Dots are trials, and lines their means.
    where: {grid: curve}
  examples:
    _target_: rforce.papers.rforce.figures.examples
    caption: Panel C. The end of training and the start of the test, for the first seed.
    where: {grid: examples, method: FORCE}
