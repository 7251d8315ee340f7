_target_: rforce.targets.uiprmd.UiPrmd
# deep_squat, hurdle_step, inline_lunge, side_lunge, sit_to_stand, leg_raise, arm_raise,
# shoulder_extension, shoulder_rotation or arm_scaption
movement: deep_squat
subject: 1
episode: 1
incorrect: false
folder: null

trial_defaults_on:
  rate: {network.dt: 0.06666666666666667, learner.every: 1}  # 15 steps a frame
figures: [rforce.reports.figures.skeletons.skeletons]
