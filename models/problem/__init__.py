"""The problem's data: yields, limits, risk and outcomes, as arrays."""
