"""What given purchases are worth, with the best actions in each outcome."""
