"""One file for each built-in algorithm: a plain function, and its description as `ALGORITHM`."""
