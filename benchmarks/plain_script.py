"""What one would write without ictus: PyWavelets and scikit-learn on a folder of EDF files.

It fits one float SVM to every epoch of 2 s, and neither tunes nor quantises it.
"""

import csv
import sys
from pathlib import Path

import edfio
import numpy as np
import pywt
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

EPOCH_S = 2
LEVELS, BANDS = 7, 5


def main(folder: Path) -> None:
    rows, labels = [], []
    for path in sorted(folder.glob("*.edf")):
        edf = edfio.read_edf(path)
        epochs = int(edf.duration // EPOCH_S)
        energies = []
        for signal in edf.signals:
            details = pywt.wavedec(signal.data.copy(), "db4", "periodization", LEVELS)[1:]
            energies += [np.abs(band).reshape(epochs, -1).sum(axis=1) for band in details[:BANDS]]
        rows.append(np.log1p(energies).T)

        starts_s, is_seizure = EPOCH_S * np.arange(epochs), np.zeros(epochs, bool)
        with path.with_name(f"{path.stem}_events.tsv").open() as events:
            for event in csv.DictReader(events, delimiter="\t"):
                if event["eventType"] == "sz":
                    since_s = starts_s - float(event["onset"])
                    is_seizure |= (since_s >= 0) & (since_s < float(event["duration"]))
        labels.append(is_seizure)
    make_pipeline(StandardScaler(), SVC()).fit(np.concatenate(rows), np.concatenate(labels))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
