"""What a trial's row is made of, from the grid to the analysis: its columns, its id, and conditions on them."""
