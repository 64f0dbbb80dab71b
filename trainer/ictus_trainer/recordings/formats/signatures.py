"""Files that say what they are in their first bytes, and so are no raw samples."""

import re
from pathlib import Path

from ictus_trainer.base.errors import IctusError

_UNPACK = "Unpack it first"
_EXPORT = "Export it as EDF, or read it with MNE and pass the Raw"
_SAVE = "Save its samples as EDF or .npz"
_NO_EEG = "Name a recording"
_KNOWN = {
    rb"\x1f\x8b\x08": ("compressed with gzip", _UNPACK),
    rb"BZh\d1AY|\xfd7zXZ\0|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18": ("compressed", _UNPACK),
    rb"PK\x03\x04.*(xl/|Content_Types)": ("a workbook or document", "Save samples as CSV"),
    rb"PK\x03\x04|7z\xbc\xaf|Rar!|.{257}ustar": ("an archive", _UNPACK),
    rb"MATLAB \d": ("a MATLAB file", _SAVE),
    rb"\x89HDF\r\n": ("an HDF5 or NWB file", _SAVE),
    rb"PAR1|ARROW1": ("a Parquet or Arrow table", _SAVE),
    rb"SQLite format": ("an SQLite database", _SAVE),
    rb"\x80[\x04\x05]\x95.{5}\0\0\0|\x80[\x02\x03]cnumpy": ("a Python pickle", _SAVE),
    rb"RIFF....WAVE|fLaC|OggS": ("a sound file", _SAVE),
    rb"XDF:": ("an XDF file", _SAVE),
    rb"TDSm": ("a TDMS file", _SAVE),
    rb"ABF[ 2]": ("an Axon file", _SAVE),
    rb"[\x02\xac]\x27\x91[\xc6\xd6]": ("an Intan file", _SAVE),
    rb"GDF \d": ("a GDF file", _EXPORT),
    rb"EEG-\d{4}[A-Z]|QI-403A": ("a Nihon Kohden file", _EXPORT),
    rb"\* MICROMED": ("a Micromed file", _EXPORT),
    rb"Version 3\.0\0": ("a Neuroscan file", _EXPORT),
    rb"#{8} Neuralynx": ("a Neuralynx file", _EXPORT),
    rb"NEURAL(CD|SG|EV)|BRSMPGRP": ("a Blackrock file", _EXPORT),
    rb"\0\0\0\x64\0\0\0\x1f\0\0\0\x14": ("a FIF file", "End its name in .fif"),
    rb"(\xef\xbb\xbf)?Brain ?Vision": ("part of a BrainVision recording", "Name its .vhdr"),
    rb".{128}DICM": ("a DICOM file", _EXPORT),
    rb"\xd0\xcf\x11\xe0": ("a workbook or document", "Save samples as CSV"),
    rb"%PDF-|\x89PNG|\xff\xd8\xff[\xe0\xe1]..(JFIF|Exif)": ("a document or picture", _NO_EEG),
    rb'ICTM|.{0,64}"ictus-model"': (
        "a model",
        "Name recordings here. To test a finished model, run `ictus score MODEL PATH...`",
    ),
}


def refuse_if_known(path: Path, start: bytes) -> None:
    for signature, (kind, remedy) in _KNOWN.items():
        if re.match(signature, start, re.DOTALL):
            raise IctusError(f"{path}: is {kind}, which ictus does not read as EEG. {remedy}.")
