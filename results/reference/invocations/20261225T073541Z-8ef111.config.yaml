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
  roles: null
  times_only: false
  origin: null
  time_unit: null
  date_order: auto
  due_dates:
  - 0.4
  - 0.6
  release_dates: null
  passes: 1
  factories: null
  machines_per_stage: null
  shop: ordinary
  setups: null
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
  removed: null
  temperature: null
  iterations: null
ig_classic:
  removed: 4
  temperature: 0.4
anneal:
  sweeps: null
beam:
  width: null
params: {}
parts:
- algorithms: s_opt
  s: 1
  starts: 200
  max_jobs: 50
- algorithms: s_opt
  s: 1
  starts: 60
- algorithms: s_opt
  s: 2
  starts: 30
  max_jobs: 200
- algorithms: s_opt
  s: 2
  starts: 3
- algorithms: s_opt
  s: 3
  starts: 30
  max_jobs: 50
- algorithms: s_opt
  s: 3
  starts: 5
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
  starts: 2
- algorithms: multistart
  s: 3
  time_factor:
  - 0.05
  - 0.5
  starts: 2
  max_jobs: 100
- algorithms: multistart
  objective:
  - flowtime
  - tardiness
  s:
  - 1
  - 2
  time_factor: 0.5
  starts: 2
  max_jobs: 100
- algorithms: multistart
  objective:
  - flowtime
  - tardiness
  s: 3
  time_factor: 0.5
  starts: 2
  max_jobs: 50
- algorithms: s_opt
  s:
  - 1
  - 2
  - 3
  starts: 3
  instances:
    select: ta001-ta060
    shop:
    - blocking
    - no_idle
- algorithms: multistart
  s:
  - 1
  - 2
  - 3
  time_factor: 0.5
  starts: 2
  instances:
    select: ta001-ta060
    shop:
    - blocking
    - no_idle
- algorithms: multistart
  s:
  - 1
  - 2
  - 3
  time_factor: 0.5
  starts: 2
  instances:
    select: ta001-ta060
    shop: no_wait
- algorithms: s_opt
  s:
  - 1
  - 2
  - 3
  starts: 3
  instances:
    select: ta001-ta060
    setups: 50
- algorithms: multistart
  s:
  - 1
  - 2
  - 3
  time_factor: 0.5
  starts: 2
  instances:
    select: ta001-ta060
    setups: 50
- algorithms: s_opt
  s:
  - 1
  - 2
  - 3
  starts: 3
  instances:
    select: ta001-ta060
    release_dates: 0.5
- algorithms: multistart
  s:
  - 1
  - 2
  - 3
  time_factor: 0.5
  starts: 2
  instances:
    select: ta001-ta060
    release_dates: 0.5
- algorithms: s_opt
  s:
  - 1
  - 2
  starts: 3
  instances:
    select:
    - ta011-ta030
    - ta041-ta060
    passes: 2
- algorithms: s_opt
  s: 3
  starts: 3
  instances:
    select:
    - ta011-ta030
    - ta041-ta060
    passes: 2
  max_jobs: 20
- algorithms: multistart
  s:
  - 1
  - 2
  - 3
  time_factor: 0.5
  starts: 2
  instances:
    select:
    - ta011-ta030
    - ta041-ta060
    passes: 2
- algorithms: s_opt
  s:
  - 1
  - 2
  - 3
  starts: 3
  instances:
    select: ta001-ta060
    factories:
    - 2
    - 5
- algorithms: multistart
  s:
  - 1
  - 2
  - 3
  time_factor: 0.5
  starts: 2
  instances:
    select: ta001-ta060
    factories:
    - 2
    - 5
- algorithms: s_opt
  s:
  - 1
  - 2
  starts: 3
  instances:
    select: ta001-ta060
    machines_per_stage: 3
- algorithms: s_opt
  s: 3
  starts: 3
  instances:
    select: ta001-ta060
    machines_per_stage: 3
  max_jobs: 20
- algorithms: multistart
  s:
  - 1
  - 2
  - 3
  time_factor: 0.5
  starts: 2
  instances:
    select: ta001-ta060
    machines_per_stage: 3
- algorithms: multistart
  s:
  - 1
  - 2
  time_factor: 5
  starts: 1
  instances:
    select: ta001-ta060
    machines_per_stage: 3
- algorithms: exact
  time_limit: 10
  starts: 1
- algorithms: exact
  time_limit: 60
  starts: 1
  instances:
    select: ta001-ta110
    shop: no_wait
- algorithms: s_opt
  s:
  - 1
  - 2
  starts: 3
  instances:
    select: ta001-ta110
    shop: no_wait
- algorithms: s_opt
  s: 3
  starts: 1
  instances:
    select: ta001-ta110
    shop: no_wait
- algorithms: s_opt
  s: 3
  starts: 3
  instances:
    select: ta001-ta110
    shop: no_wait
  max_jobs: 100
- algorithms: s_opt
  s: 4
  starts: 3
  instances:
    select: ta001-ta110
    shop: no_wait
  max_jobs: 50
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
