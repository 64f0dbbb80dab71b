"""The trained model, its file, and the Python reference run."""
