"""What every layer uses: errors, names, phrases and arrays."""
