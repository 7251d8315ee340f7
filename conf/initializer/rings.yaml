_target_: rforce.initializers.Rings
preset: B  # B to G, the panels of R-FORCE's Fig. 3
circles: 4
rings: null  # such as [{radius: 0.9, share: 1, arc: [0, 60]}, {radius: 0.7, share: 3, arc: [60, 180]}]
