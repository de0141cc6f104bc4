"""One search or proof, cut into pieces for threads or for Ray's workers."""
