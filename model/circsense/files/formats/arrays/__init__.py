"""Arrays with a shape: NumPy's, MATLAB's and Octave's."""
