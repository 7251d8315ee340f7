# Every run starts from these values. Each part's own are in its group's folder.
defaults:
  - network: rate
  - initializer: rforce
  - learner: force
  - target: sines
  - sweep: none
  - experiment: null
  - executor: local
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none
  - _self_

g: 1.5
seed: 0
seeds: 1
duration: {settle: null, train: null, test: null}  # null: the target's own
test: {noise: 0.0, lesion: 0.0}
forecast: {samples: null, level: 0.9}
channels: {independent: false, sample: null}
load: null
search: {trials: 30}
scale: laptop
workers: null
threads: null
save: []
probes: []
cache: true
plugins: null
dry_run: false

hydra:
  job:
    name: rforce
    chdir: false
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}
