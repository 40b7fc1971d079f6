"""The dialog that reads a drawing as walls."""
