"""Clock and pin constraints, installed as package data."""
