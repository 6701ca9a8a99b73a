"""`saa`: the scenario LP or MILP, with demand as sample points."""
