title: "Beyond the papers: R-FORCE without a stored matrix"
paper: beyond
description: >-
  FORCE learns four sines on the R-FORCE spectrum, with the dense matrix and with
  initializer=structured. The structured network is read out from at most 1000 units, and the dense
  one from all. Memory is the whole process's, with Python and its libraries.
settings: {target: sines, learner: force}
methods:
  R-FORCE: {initializer: rforce}
  Structured: {initializer: structured}
grids:
  structured_sizes:
    settings: {network.size: [500, 1000, 3000, 10000, 30000, 100000, 300000, 1000000], seeds: 3}
    methods: [Structured]
  dense_sizes:
    settings: {network.size: [500, 1000, 2000, 4000, 8000], seeds: 3}
    methods: [R-FORCE]
  couplings: {settings: {sweep: g_range, seeds: 8}}
scales:
  quick:
    note: A smoke test, with at most 200 units and one period of training.
    settings: {duration.train: 120, duration.test: 60}
    grids:
      structured_sizes: {network.size: [50, 200], seeds: 1}
      dense_sizes: {network.size: [50, 200], seeds: 1}
      couplings: {network.size: 50, sweep: g_three, seeds: 1}
  laptop:
    note: One seed at each size, up to 100,000 units, and 2 seeds at each g.
    grids:
      structured_sizes: {network.size: [500, 1000, 3000, 10000, 30000, 100000], seeds: 1}
      dense_sizes: {network.size: [500, 1000, 2000, 3000], seeds: 1}
      couplings: {seeds: 2}
  reference:
    note: Three seeds at each size, up to 100,000 units, and 16 seeds at each g.
    grids:
      structured_sizes: {network.size: [500, 1000, 3000, 10000, 30000, 100000]}
      dense_sizes: {network.size: [500, 1000, 2000, 4000]}
      couplings: {seeds: 16}
  paper: {note: "Three seeds at each size, up to a million units, and 8 seeds at each g."}
tables:
  sizes:
    _target_: rforce.papers.beyond.by_size
    caption: Processor time, peak memory and test error of a trial at g = 1.5.
figures:
  sizes:
    _target_: rforce.papers.beyond.scaling
    caption: Processor time, peak memory and test error against the number of units, at g = 1.5.
  couplings:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error against g, with 1000 units. Dots are trials, and lines their means.
    where: {grid: couplings}
claims:
  - number: "5"
    statement: A network of 100,000 units learns four sines in 5 minutes and 1 GB on one core.
    rule: Every trial of that size takes under 300 s of processor time and 1000 MB, and none fails.
    check:
      _target_: rforce.papers.beyond.fits_a_laptop
      size: 100000
      seconds: 300
      megabytes: 1000
  - number: "6"
    statement: With 1000 units, the structured matrix is as accurate as the dense one.
    rule: The paired ratio of each seed's mean test MAE over all g is under 1.5.
    check:
      _target_: rforce.results.checks.lower
      own: Structured
      rivals: [R-FORCE]
      where: {grid: couplings}
      limit: 1.5
