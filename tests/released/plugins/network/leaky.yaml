_target_: released_parts.Leaky
size: 14
leak: 0.2
prefers: {initializer: gaussian}
trial_defaults: {g: 0.9}
