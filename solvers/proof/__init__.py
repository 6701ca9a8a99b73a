"""What makes a plan optimal: the final check and its tolerances."""
