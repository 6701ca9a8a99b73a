"""One module per method, and the plan that they all return."""
