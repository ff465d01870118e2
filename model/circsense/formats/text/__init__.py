"""Text: delimited tables, Octave's variables, hex words and logic analysers' exports."""
