"""How many CPUs this process has really been granted; Ray's own count ignores masks and Slurm."""

import os
from pathlib import Path

_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def granted_cpus(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    masked = hasattr(os, "sched_getaffinity")
    limits = [len(os.sched_getaffinity(0)) if masked else os.cpu_count() or 1]
    if (slurm := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdecimal():
        limits.append(int(slurm))
    for files in _QUOTA_FILES:
        try:
            quota, period = " ".join((cgroup / file).read_text() for file in files).split()
        except (OSError, ValueError):
            continue
        if quota.isdecimal():
            limits.append(int(quota) // int(period))
    return max(1, min(limits))
