instances:
  select:
  - - '<Instance ''ta001'': 20 jobs x 5 machines>'
    - '<Instance ''ta001_blocking'': 20 jobs x 5 machines, blocking>'
    - '<Instance ''ta001_no_wait'': 20 jobs x 5 machines, no_wait>'
    - '<Instance ''ta001_no_idle'': 20 jobs x 5 machines, no_idle>'
    - '<Instance ''ta001_setups_10'': 20 jobs x 5 machines, setups>'
    - '<Instance ''release'': 8 jobs x 4 machines, release_dates>'
  format: auto
  orientation: auto
  sheet: null
  columns: null
  decimal: auto
  encoding: null
  due_column: null
  weight_column: null
  times_only: false
  due_dates: null
  passes: 1
  shop: ordinary
  setups: null
best_known: best_known
objective:
- makespan
- flowtime
algorithms:
- s_opt
- neh
- ig
s: 2
starts: 1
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
output: results/results-v3
dry_run: false
