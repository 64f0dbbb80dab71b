"""What a library of other people's EEG costs and gains, as a Markdown table."""

import warnings

import ictus
from excerpts import DATA, patients
from peers import markdown_table

TAUGHT, UNSEEN = (sorted((DATA / "no-seizures").glob(f"{who}*.edf")) for who in ("S001", "S003"))


def row(detector: str, has_library: bool) -> list[str]:
    options = {"detector": detector, "background": TAUGHT if has_library else None}
    result = ictus.evaluate(DATA / "chbmit-18ch", **options).to_dict()
    models = (ictus.train(patient, **options) for patient in patients("chbmit-18ch"))
    alarms = sum(len(found.alarms) for model in models for found in ictus.detect(model, UNSEEN))
    return [
        f"`{detector}`",
        "yes" if has_library else "no",
        f"{result['found']} of {result['seizures']}",
        str(result["false_alarms"]),
        f"{result['latency_mean_s']:.1f} s",
        str(alarms),
    ]


def main() -> None:
    warnings.filterwarnings("ignore", ".*resampled", ictus.IctusWarning)
    header = ["Detector", "Library", "Found", "False alarms", "Mean latency", "Alarms in the other"]
    rows = [row(name, has_library) for name in ("svm", "forest") for has_library in (False, True)]
    print(markdown_table(header, rows, labels=2))


if __name__ == "__main__":
    main()
