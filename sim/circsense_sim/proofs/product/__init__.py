"""Proving that the words are y = Φx for every input, under one given schedule."""
