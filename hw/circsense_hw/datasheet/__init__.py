"""A core's HTML datasheet."""
