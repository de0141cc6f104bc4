instances:
  select:
  - ta001
  - ta021
  format: auto
  orientation: auto
  sheet: null
  columns: null
  decimal: auto
  encoding: null
  due_column: null
  weight_column: null
  times_only: false
  due_dates:
  - 0.4
  - 0.6
  passes: 1
best_known: best_known
objective:
- makespan
- tardiness
algorithms:
- s_opt
- neh
- ig
s:
- 1
- 2
starts: 2
seed: 0
init: random
strategy: first
pruning: true
time_limit: null
time_factor: null
ig:
  removed: 1
  temperature: 1.0
  iterations: 20
beam:
  width: null
params: {}
parts: null
workers: null
address: null
patience: 600
output: out
dry_run: false
