title: "Beyond the papers: forecasting with no options"
paper: beyond
description: >-
  learner=auto with 300 units and 5,000 training samples, on seven chaotic systems and on NARMA-10.
  A seed is a network and a stretch of the system. Its valid time is the mean over five starts in
  the 6,000 samples that follow. The learner was developed on seeds from 100 up.
metric: valid_lyapunov_times
higher_is_better: true
settings: {learner: auto, seeds: 5}
methods:
  Auto: {initializer: gaussian}
  Auto on R-FORCE: {initializer: rforce}
grids:
  clean:
    settings: &systems
      target: chaotic
      target.system: [lorenz, rossler, halvorsen, aizawa, mackey_glass, thomas, chua]
    methods: [Auto]
  noisy: {settings: {<<: *systems, target.noise: 0.01}, methods: [Auto]}
  x alone:
    settings:
      target: chaotic
      target.system: [lorenz, rossler, halvorsen, aizawa, thomas, chua]
      target.observed: x
    methods: [Auto]
  narma: {settings: {target: narma}}
  spectrum:
    settings: {target: chaotic, target.system: [lorenz, mackey_glass], target.observed: x}
    methods: [Auto on R-FORCE]
scales:
  quick:
    note: A smoke test, with 30 units and 400 samples of two systems.
    settings: {network.size: 30, duration.train: 40, duration.test: 20, seeds: 1}
    grids:
      clean: {target.system: [lorenz, mackey_glass]}
      noisy: {target.system: lorenz}
      x alone: {target.system: lorenz}
      spectrum: {target.system: lorenz}
  laptop: {note: Five stretches of each system.}
  reference: {note: Five stretches of each system.}
  paper: {note: Five stretches of each system.}
tables:
  valid_times:
    _target_: rforce.papers.beyond.valid_times
    caption: >-
      Mean valid time in Lyapunov times, that of holding the last value, and the share of the
      networks for which g = 0 was chosen.
  narma:
    _target_: rforce.papers.beyond.narma
    caption: Test NRMSE on NARMA-10.
figures:
  valid_times:
    _target_: rforce.papers.beyond.by_system
    caption: Valid time on each system. Dots are stretches, and bars their means.
  forecasts:
    _target_: rforce.reports.figures.forecast.forecast_over_truth
    caption: The first variable's forecast from the end of training, for the first seed of each clean system.
    where: {grid: clean}
    count: 7
    channels: 1
claims:
  - number: "7"
    statement: With no options it forecasts seven clean chaotic systems for many Lyapunov times.
    rule: >-
      The mean valid time is at least 25 on Lorenz, 18 on Rössler, 15 on Halvorsen, 12 on Aizawa,
      7 on Mackey-Glass, 5 on Thomas and 3.5 on Chua, by Student's interval.
    check:
      _target_: rforce.papers.beyond.lasts
      goals:
        clean: {lorenz: 25, rossler: 18, halvorsen: 15, aizawa: 12, mackey_glass: 7, thomas: 5, chua: 3.5}
  - number: "8"
    statement: It forecasts Lorenz through 1% noise, and from x alone.
    rule: The mean valid time is at least 4 with noise and 6 from x alone, by Student's interval.
    check:
      _target_: rforce.papers.beyond.lasts
      goals: {noisy: {lorenz: 4}, x alone: {lorenz: 6}}
  - number: "9"
    statement: It learns NARMA-10.
    rule: The test NRMSE is under 0.20, by Student's interval.
    check: {_target_: rforce.papers.beyond.learns_narma, limit: 0.2}
