_target_: my_methods.Orthogonal
