#!/usr/bin/env bash
#SBATCH --job-name=flowshop
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --no-kill
#SBATCH --open-mode=append
# Submit from the environment that has flowshop; the arguments are those of `flowshop run`, or
# `prove` and those of `flowshop prove`.
set -uo pipefail

most_requeues=${FLOWSHOP_REQUEUES:-50}
cpus=${SLURM_CPUS_PER_TASK:-1}
# In a job array, a bare job id can mean the whole array.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
job=${job:-$SLURM_JOB_ID}
port=$((20000 + SLURM_JOB_ID % 10000))
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))') || exit 1
FLOWSHOP_SBATCH=$(scontrol show job "$job" | sed -n 's/^ *Command=\([^ ]*\).*/\1/p')
export RAY_AUTH_TOKEN FLOWSHOP_SBATCH RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export RAY_TMPDIR=/tmp/ray-$SLURM_JOB_ID RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0

# Ray's head needs two open files for each worker, and `ray start` does not raise the limit.
ulimit -n "$(ulimit -Hn)"
needed=$((2 * cpus * SLURM_JOB_NUM_NODES + 200))
if [[ $(ulimit -n) != unlimited ]] && (($(ulimit -n) < needed)); then
    echo "so many workers need $needed open files, and the hard limit is $(ulimit -n)" >&2
    exit 2
fi

# Each node is a step of its own, so that losing one ends no other, and Slurm ends its processes.
start_node() {
    srun --overlap --nodes=1 --ntasks=1 --nodelist="$1" --cpus-per-task="$cpus" --quiet \
        bash -c 'trap "wait; rm -rf $RAY_TMPDIR" EXIT; trap exit TERM; "$@" >/dev/null & wait' - \
        ray start --block --object-store-memory=200000000 "${@:2}" &
}

end_nodes() {
    scancel --quiet --signal=TERM "$job"
    for _ in $(seq 40); do [[ $(jobs -r) ]] && sleep 1; done
}

head_is_up() { (: >"/dev/tcp/$(hostname)/$port") 2>/dev/null; }

driver='' again=''
trap 'again=yes; [[ $driver ]] && kill -TERM "$driver"' USR1
trap '[[ $driver ]] && kill -TERM "$driver"' TERM

# The head leaves a CPU to the driver if it has two.
start_node "$SLURMD_NODENAME" --head --port=$port --num-cpus=$((cpus > 1 ? cpus - 1 : 1)) \
    --include-dashboard=false
head=$!
for _ in $(seq 120); do head_is_up || ! kill -0 $head 2>/dev/null || sleep 1; done
for node in $(scontrol show hostnames "$SLURM_JOB_NODELIST"); do
    [[ $node == "$SLURMD_NODENAME" ]] || start_node "$node" --address="$(hostname):$port" --num-cpus="$cpus"
done

status=130
if [[ ! $again ]]; then
    if [[ ${1:-} == prove ]]; then
        flowshop "$@" --address="$(hostname):$port" &
    else
        flowshop run "$@" address="$(hostname):$port" &
    fi
    driver=$!
    while kill -0 $driver 2>/dev/null; do wait $driver; done
    wait $driver
    status=$?
fi
((status == 75)) && again=yes  # an earlier attempt still writes to the folder
((status == 1)) && ! head_is_up && again=yes
end_nodes

if [[ $again ]] && ((status != 0)); then
    if ((${SLURM_RESTART_COUNT:-0} < most_requeues)); then
        echo "requeueing job $job, which will resume the work" >&2
        scontrol requeue "$job"
    else
        echo "not requeueing after $most_requeues times: raise FLOWSHOP_REQUEUES" >&2
    fi
fi
exit $status
