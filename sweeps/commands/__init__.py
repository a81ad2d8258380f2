"""One module for each family of commands. Each function takes the parsed arguments and returns the exit status."""
