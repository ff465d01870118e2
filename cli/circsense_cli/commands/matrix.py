"""Write a matrix's entries to a file."""
