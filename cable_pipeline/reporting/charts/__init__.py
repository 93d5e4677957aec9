"""The charts. Each takes the results and gives a figure, or None when there is nothing to draw."""
