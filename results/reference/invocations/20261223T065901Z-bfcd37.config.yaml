instances:
  select:
  - taillard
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
objective: makespan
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
beam:
  width: null
params: {}
parts:
- algorithms: s_opt
  s: 1
  starts: 600
  max_jobs: 50
- algorithms: s_opt
  s: 1
  starts: 200
- algorithms: s_opt
  s: 2
  starts: 30
  max_jobs: 200
- algorithms: s_opt
  s: 2
  starts: 5
- algorithms: s_opt
  s: 3
  starts: 30
  max_jobs: 50
- algorithms: s_opt
  s: 3
  starts: 10
  max_jobs: 100
- algorithms: s_opt
  s: 4
  starts: 30
  max_jobs: 20
- algorithms: multistart
  s:
  - 1
  - 2
  time_factor:
  - 0.05
  - 0.5
  starts: 3
- algorithms: multistart
  s: 3
  time_factor:
  - 0.05
  - 0.5
  starts: 3
  max_jobs: 100
- algorithms: multistart
  objective:
  - flowtime
  - tardiness
  s:
  - 1
  - 2
  time_factor: 0.5
  starts: 3
  max_jobs: 100
- algorithms: multistart
  objective:
  - flowtime
  - tardiness
  s: 3
  time_factor: 0.5
  starts: 3
  max_jobs: 50
- algorithms: exact
  time_limit: 20
  starts: 1
- algorithms: s_opt
  s: 2
  init:
  - beam
  - ig
  time_limit: 600
  starts: 1
- algorithms: neh
  starts: 1
- algorithms:
  - ig
  - ig_classic
  time_factor: 0.5
  starts: 1
- algorithms: auto
  time_factor: 1.5
  starts: 1
workers: null
address: null
patience: 600
output: results/reference
dry_run: false
