"""Text: delimited tables and hex words, in any encoding."""
