"""From cells to meaning: one module for each table or section."""
