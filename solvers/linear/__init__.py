"""A linear model as arrays, and the solvers that take it."""
