"""Design files in; geometry files out."""
