"""Seizure forecasting from correlation structure, after Williamson and others (2012).

A block passes through filtering, eigenspectra, components, an SVM and smoothing. timeline and
labels say what it is learnt as; folds, figures and chance score the result. See docs/forecast.md.
"""

from ictus_trainer.detectors.forecast.detector import Forecast

DETECTOR = Forecast
