"""Where instances come from: Taillard's seeds, the random generator and users' files."""
