"""Readers and writers of problem files, and the bundled examples."""
