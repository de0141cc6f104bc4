# @package _global_
# The single searches of the reference study with fewer starts, and a short iterated greedy.
instances:
  select: [taillard]
algorithms: null
s: null
starts: null
output: results/quick
parts:
  - {algorithms: s_opt, s: 1, starts: 1000, max_jobs: 50}
  - {algorithms: s_opt, s: 1, starts: 300, max_jobs: 200}
  - {algorithms: s_opt, s: 1, starts: 100}
  - {algorithms: s_opt, s: 2, starts: 3, max_jobs: 200}
  - {algorithms: s_opt, s: 3, starts: 3, max_jobs: 50}
  - {algorithms: s_opt, s: 4, starts: 3, max_jobs: 20}
  - {algorithms: neh, starts: 1}
  - {algorithms: ig, time_factor: 0.02, starts: 3}
