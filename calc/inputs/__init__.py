"""What users write: formulas and files."""
