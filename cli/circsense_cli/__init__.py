"""The `circsense` command."""
