"""From a Hydra config to a checked plan of runs, without Ray."""
