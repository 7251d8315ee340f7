title: "R-FORCE, Fig. 7: error against g with trained recurrent weights (RankN)"
paper: rforce
description: >-
  The trials of Table 2 as curves. rforce_table2 has the table and the verdicts. R-FORCE has the
  spectrum in its authors' code.
settings: {target: sines, target.gain: 0.66205, sweep: g_range, seeds: 8}
methods:
  full-FORCE: {initializer: gaussian, learner: full_force, target.gain: 1.0}
  FORCE (RankN): {initializer: gaussian, learner: internal_force}
  R-FORCE (RankN): {initializer: rforce, learner: internal_force}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, sweep: g_three, seeds: 2}
  laptop: {note: The paper's full protocol.}
  reference:
    note: The paper's full protocol, with 12 seeds in place of 8.
    settings: {seeds: 12}
  paper: {note: The paper's full protocol.}
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: >-
      Test error against g. Dots are trials, and lines their means. The target has a peak of 1 for
      full-FORCE, and of 0.662 for the others.
  training:
    _target_: rforce.papers.rforce.figures.train_and_test_errors
    caption: As in the arXiv text. R-FORCE's trials and their means, and the rivals' mean test errors.
    where: {method: R-FORCE (RankN)}
    rivals: [FORCE (RankN), full-FORCE]
