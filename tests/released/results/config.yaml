g: 0.8
seed: 0
seeds: 2
load: null
network:
  option: rate
  size: 12
  dt: 0.1
  precision: float32
  feedback_gain: 1.0
  feedback_scaling: sqrt
  input_gain: 1.0
  bias: 0.0
  tau: 1.0
  noise: 0.0
  frozen_noise: 0.0
  initial_spread: 0.5
  _target_: rforce.networks.rate.Rate
initializer:
  option: gaussian
  density: 1.0
  _target_: rforce.initializers.gaussian.Gaussian
learner:
  option: force
  every: 2
  readout_size: null
  intercept: false
  alpha: 1.0
  forgetting: 1.0
  _target_: rforce.learners.force.Force
target:
  option: file
  path: /data/rforce/format_2/cycle.csv
  normalize: minmax
  dt: null
  mode: auto
  held_out: null
  horizon: null
  lyapunov_time: null
  columns: []
  inputs: []
  hints: []
  time: auto
  time_axis: null
  variable: null
  interpolate: false
  skip_rows: 0
  decimal: auto
  bin: null
  smooth: null
  reset: false
  passes: null
  regions: null
  _target_: rforce.targets.file.FromFile
duration:
  settle: 0.0
  train: 20.0
  test: 5.0
channels:
  independent: false
  sample: null
test:
  noise: 0.0
  lesion: 0.0
scale: null
workers: 1
save:
- model
- trace
probes: []
cache: true
plugins: null
dry_run: false
experiment:
  option: null
executor:
  option: local
