"""The methods. Each takes the first stage, and returns a plan and a bound."""
