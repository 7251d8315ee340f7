title: "full-FORCE, Fig. 6: eigenvalues after learning"
paper: full_force
description: >-
  The spectrum of the learned connectivity, J for full-FORCE and J + W_f wᵀ for FORCE. FORCE rarely
  learns the oscillation with 300 units, so the figure takes the first seed at which it did, at the
  smallest size where it did at all, and says how many were tried.
metric: test_nmse
settings: {target: oscillation, target.waveform: paper}
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: depasquale_force}
grids:
  main: {settings: {network.size: 300}}
  large: {settings: {network.size: 600}}
scales:
  quick:
    note: 40 units, two seeds and two episodes of training.
    settings:
      seeds: 2
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 2
    grids: {main: {network.size: 40}, large: null}
  laptop:
    note: The trials of Fig. 3 at this scale, from 300 units up.
    settings:
      seeds: 6
      target.settle_episodes: 2
      target.train_episodes: 100
      target.test_episodes: 20
    grids: {main: {network.size: [300, 400]}}
  reference:
    note: The trials of Fig. 3 at this scale, from 300 units up.
    settings: {seeds: 16}
    grids:
      main: {network.size: [300, 400]}
  paper:
    note: The 100 seeds of Fig. 3, at 300 and 600 units.
    settings: {seeds: 100}
probes:
  learned_spectrum: {}
figures:
  spectra:
    _target_: rforce.papers.full_force.learned_spectra
    caption: >-
      Eigenvalues (above) and their moduli in order (below). The dotted lines mark g, the radius
      of the untrained matrix.
claims:
  - number: "4"
    statement: full-FORCE's learned eigenvalues have smaller moduli than FORCE's.
    published: most are smaller
    rule: >-
      Take each seed's smallest size at which both methods have an NMSE under 0.01. On most seeds,
      over half of full-FORCE's moduli are below FORCE's of the same rank.
    rule_fixed: midway
    check: {_target_: rforce.papers.full_force.smaller_eigenvalues}
