_target_: rforce.targets.file.FromFile
path: null
normalize: minmax  # or zscore, none
dt: null
mode: auto  # or cycle, record
held_out: null  # a share, or a list of conditions
folds: null
fold: null
score: error  # or choice, psth
evidence: null
horizon: null
lyapunov_time: null
season: null
columns: []
inputs: []
hints: []
time: auto  # or none, or a column
series: auto  # or none, or a column
time_axis: null
variable: null
interpolate: false
missing: auto  # or none, or codes such as -999
encoding: null
skip_rows: 0
decimal: auto  # or point, comma
bin: null
smooth: null
trials: false  # or true, or a table of an NWB file
reset: false
passes: null
regions: null

figures: [rforce.reports.figures.tasks.psychometric, rforce.reports.figures.tasks.conditions]
files: [rforce.reports.future.write_forecasts]
tables: [rforce.reports.behaviour.psychometric, rforce.reports.extras.conditions]
