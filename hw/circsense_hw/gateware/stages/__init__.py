"""The stages of the pipeline around the engine, which all architectures share."""
