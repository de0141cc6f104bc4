"""One file for each format. Each ends in a grid of cells or in a `Layout`."""
