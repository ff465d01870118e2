"""Users' files: signals and measurements in, arrays out."""
