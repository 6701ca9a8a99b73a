"""What a plan earns: its exact mean, its outcomes, and the objective."""
