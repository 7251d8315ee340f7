title: FORCE against R-FORCE
description: >-
  Both methods learn four sines with 1000 units, from quiescent (g = 1.0) to chaotic (g = 1.8)
  coupling. They share their feedback weights and initial state, and differ in the recurrent matrix.
settings: {target: sines, sweep: g_three, seeds: 3}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 100 units and two periods of training.
    settings: {network.size: 100, seeds: 2, duration.train: 240, duration.test: 240}
  laptop:
    note: Three seeds at three values of g. The paper has 8 seeds at 11 values.
  reference:
    note: The paper's 8 seeds, at three of its 11 values of g.
    settings: {seeds: 8}
  paper:
    note: The paper's 8 seeds, at three of its 11 values of g.
    settings: {seeds: 8}
