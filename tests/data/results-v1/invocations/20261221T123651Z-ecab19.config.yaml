instances:
  select:
  - ta001
  - ta021
  format: auto
  orientation: auto
  sheet: null
  columns: null
  decimal: auto
best_known: best_known
algorithms:
- s_opt
- neh
- ig
s:
- 1
- 2
starts: 3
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
params: {}
parts: null
workers: null
address: null
output: out
dry_run: false
