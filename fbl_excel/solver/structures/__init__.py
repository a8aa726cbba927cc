"""What the search can make use of in a problem. Each structure recognises itself in the matrix."""
