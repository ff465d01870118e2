"""From a design to the files of its folder."""
