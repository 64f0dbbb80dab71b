"""The integer classifiers that detectors are assembled from, and their fitting."""
