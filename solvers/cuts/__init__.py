"""`cuts`: cutting planes on a small master problem."""
