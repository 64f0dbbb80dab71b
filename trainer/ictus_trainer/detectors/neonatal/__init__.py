"""Seizures of newborns, in three stages (Mitra et al. 2009). docs/neonatal.md has the method."""

from ictus_trainer.detectors.neonatal.detector import Neonatal

DETECTOR = Neonatal
