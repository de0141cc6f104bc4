instances:
  select:
  - taillard
  format: auto
  orientation: auto
  sheet: null
  columns: null
  decimal: auto
best_known: best_known
algorithms: null
s: null
starts: null
seed: 0
init: random
strategy: first
pruning: true
time_limit: null
time_factor: null
ig:
  removed: 1
  temperature: 1.0
  iterations: null
params: {}
parts:
- algorithms: s_opt
  s: 1
  starts: 1000
  max_jobs: 50
- algorithms: s_opt
  s: 1
  starts: 300
  max_jobs: 200
- algorithms: s_opt
  s: 1
  starts: 100
- algorithms: s_opt
  s: 2
  starts: 30
  max_jobs: 200
- algorithms: s_opt
  s: 3
  starts: 30
  max_jobs: 50
- algorithms: s_opt
  s: 4
  starts: 30
  max_jobs: 20
- algorithms: neh
  starts: 1
- algorithms: ig
  time_factor:
  - 0.02
  - 1.5
  starts: 3
workers: null
address: null
output: results/paper
dry_run: false
