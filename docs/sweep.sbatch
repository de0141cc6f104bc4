#!/usr/bin/env bash
#SBATCH --job-name=flowshop
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
# Submit from the environment that has flowshop. Slurm ends the nodes when the sweep exits.
set -euo pipefail

RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
address="$(hostname):$((20000 + SLURM_JOB_ID % 10000))"
store=--object-store-memory=200000000

# The head leaves one CPU to the driver.
ray start --head --port="${address##*:}" --num-cpus=$((SLURM_CPUS_PER_TASK - 1)) \
    --include-dashboard=false --temp-dir="/tmp/ray-$SLURM_JOB_ID" "$store"

others=$((SLURM_JOB_NUM_NODES - 1))
if ((others)); then
    srun --nodes=$others --ntasks=$others --cpus-per-task="$SLURM_CPUS_PER_TASK" \
        --exclude="$SLURMD_NODENAME" --kill-on-bad-exit=0 \
        ray start --address="$address" --num-cpus="$SLURM_CPUS_PER_TASK" "$store" --block &
fi

exec flowshop run "$@" address="$address"
