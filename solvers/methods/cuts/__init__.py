"""`cuts`: the L-shaped method, whose cutting planes on a small master problem bound profit."""
