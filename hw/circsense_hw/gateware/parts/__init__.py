"""Small components and expressions that know nothing of a design."""
