"""What runs a method more than once, and the clock that stops it."""
