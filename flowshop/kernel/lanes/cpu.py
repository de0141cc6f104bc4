"""What the CPU that Numba compiles for can do. Its features are part of the cache's key."""

from llvmlite import binding
from numba import config


def _features() -> str:
    if config.CPU_FEATURES is not None:
        return str(config.CPU_FEATURES)
    try:
        return str(binding.get_host_cpu_features().flatten()) if config.ENABLE_AVX else ""
    except RuntimeError:  # LLVM does not know every system
        return ""


HAS_AVX2, HAS_AVX512 = ("+avx2" in _features()), ("+avx512bw" in _features())
