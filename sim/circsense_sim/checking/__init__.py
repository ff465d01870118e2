"""The `check` command as a function: its options, and which checks they select."""
