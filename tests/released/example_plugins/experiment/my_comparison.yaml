title: Two ideas against R-FORCE
description: An orthogonal matrix, and a cheaper learning rule, each on a beating signal.
settings: {target: beats, g: [1.1, 1.3, 1.5], seeds: 4}
methods:
  R-FORCE: {initializer: rforce, learner: force}
  Orthogonal: {initializer: orthogonal, learner: force}
  NLMS: {initializer: rforce, learner: nlms}
scales:
  quick:
    note: A smoke test with 100 units.
    settings: {network.size: 100, seeds: 2, duration.train: 240, duration.test: 240}
