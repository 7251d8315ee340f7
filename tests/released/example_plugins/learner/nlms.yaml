_target_: my_methods.NormalizedLms
every: 1
rate: 0.5

label: NLMS
