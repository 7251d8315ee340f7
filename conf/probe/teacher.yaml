_target_: rforce.probes.TeacherUnits
count: 5
duration: 4.0
interval: 0.005
