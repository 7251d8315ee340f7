_target_: my_methods.Beats
period: 120.0
