"""What a check found, as objects, JSON and JUnit XML."""
