"""What every layer needs: errors, safe files, tolerant tables, angles."""
