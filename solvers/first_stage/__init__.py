"""The first stage, made ready for any method to build on."""
