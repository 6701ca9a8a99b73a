"""The purchase model, made ready for any method to build on."""
