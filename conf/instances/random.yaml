# Times from 1 to 99. Instance k of a size is always the same; `seed` is the first k.
jobs: 30
machines: 10
count: 10
seed: 1
