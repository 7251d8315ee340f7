"""Ways to draw the recurrent matrix, one to a file."""
