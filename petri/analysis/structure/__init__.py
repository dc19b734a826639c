"""What follows from the arcs alone, with no search."""
