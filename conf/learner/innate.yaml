_target_: rforce.learners.innate.Innate
every: 10
readout_size: null
intercept: false
alpha: 1.0
forgetting: 1.0
plastic: 0.6
recurrent_share: 0.67

label: Innate
colors: {Innate: orange}
prefers: {initializer: gaussian, target: timed_pulse}
trial_defaults: {initializer.density: 0.1, network.noise: 1.0e-05}
