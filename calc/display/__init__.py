"""What readers see: figures, tables, explorers and calculation sheets."""
