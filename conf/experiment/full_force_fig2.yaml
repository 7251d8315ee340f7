title: "full-FORCE, Fig. 2: outputs and units on the oscillation"
paper: full_force
description: >-
  Networks of 300 units learn a frequency-modulated oscillation. FORCE has the matrix, the feedback
  weights and the input weights of full-FORCE's teacher, so the units of either network should
  follow the teacher's.
metric: test_nmse
settings: {target: oscillation, target.waveform: paper, network.size: 300}
methods:
  full-FORCE: {learner: full_force}
  FORCE: {learner: depasquale_force}
scales:
  quick:
    note: 40 units and two episodes of training.
    settings:
      network.size: 40
      target.settle_episodes: 1
      target.train_episodes: 2
      target.test_episodes: 2
  laptop:
    note: 100 episodes of training and 20 of testing, in place of 200 and 50.
    settings:
      target.settle_episodes: 2
      target.train_episodes: 100
      target.test_episodes: 20
  reference: {note: The paper gives no length of training; this is 200 episodes.}
  paper: {note: "The paper gives no length of training; this is 200 episodes."}
probes:
  teacher: {seeds: 1}
figures:
  outputs_and_units:
    _target_: rforce.papers.full_force.outputs_and_units
    caption: The last two episodes of the test. Above, the output and the target; below, five units and the teacher's.
