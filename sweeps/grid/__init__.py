"""From composed configs to trials: axes, their checked values, and the blocks that combine them."""
