"""The Amaranth components. `sampler.py` joins the stages to an engine."""
