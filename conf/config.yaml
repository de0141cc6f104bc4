defaults:
  - _self_
  - instances: demo
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

# docs/sweeps.md explains each key. A list of values is swept.
instances:
  select: []
  format: auto
  orientation: auto
  sheet: null
  columns: null
  decimal: auto
  encoding: null
  due_column: null
  weight_column: null
  roles: null # of columns and sheets, such as ["Locked=ignore"]
  times_only: false
  origin: null # of calendar dates; or else the first release
  time_unit: null # beside dates, unless headings give it
  date_order: auto # or dmy, mdy, ymd
  due_dates: null # [tightness, range]: seeded ones, for instances that have none
  release_dates: null # seeded ones, up to this share of the lower bound
  passes: 1
  factories: null # equal lines; a list is swept
  machines_per_stage: null # a number, or a list with one for each stage
  shop: ordinary # or blocking, no_wait, no_idle
  setups: null # Ruiz's, or seeded ones like them: 10, 50, 100 or 125
best_known: best_known # or best_known_classic, or a CSV file

objective: makespan # or flowtime, tardiness, weighted_flowtime, package.module:function
# Also adaptive, multistart, neh, ig, ig_classic, anneal, beam, exact, auto and package.module:function.
algorithms: [s_opt]
s: [1, 2, 3]
starts: 10
seed: 0
init: random # or neh, beam, ig, a CSV file of instance,order
strategy: first # or best, gradient
pruning: true
time_limit: null # CPU seconds for each run
time_factor: null # CPU milliseconds for each job x machine
ig:
  removed: null # calibrated for the shop and the objective
  temperature: null # so is this; beside a given removed it is 1
  iterations: null
ig_classic:
  removed: 4
  temperature: 0.4
anneal:
  sweeps: null # or else it cools over the time limit
beam:
  width: null # fitted to the time limit, or else 256
params: {} # keywords for your own algorithms: +params.name=value
parts: null # for experiments whose algorithms or starts differ by size

workers: null # all CPUs granted
address: null # an embedded Ray on loopback
patience: 600 # seconds that anything may stand still
output: results/demo
dry_run: false

hydra:
  # The results folder keeps the config, so Hydra leaves no folders of its own.
  output_subdir: null
  run:
    dir: ${oc.env:FLOWSHOP_SCRATCH,.}
  sweep:
    dir: ${oc.env:FLOWSHOP_SCRATCH,.}
  job:
    chdir: false
  help:
    app_name: flowshop run
    template: |
      usage: flowshop run [KEY=VALUE ...] [--multirun] [--cfg job] [--config-dir DIR]

      Run a sweep on Ray actors into Parquet. The same command again resumes it.

        flowshop run instances=taillard 's=[1,2]' starts=10 time_limit=60 output=results/full
        flowshop run 'instances.select=[20x10,ta051-ta055,data/*.csv]' 'algorithms=[s_opt,neh]'

      Choose from (group=option):

      $APP_CONFIG_GROUPS
      Keys and their values (key=value):

      $CONFIG
      --hydra-help lists Hydra's own flags.
