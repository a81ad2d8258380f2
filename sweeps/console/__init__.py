"""The person at the terminal: what is printed, the progress of a run, and Ctrl-C."""
