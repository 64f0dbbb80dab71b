"""A verification as something to file. It names no patient, file of EEG or folder."""

import hashlib
import platform
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Self
from xml.etree import ElementTree

from ictus_sim.verify.verification import Verification
from ictus_trainer.base.files import StrPath, read_bytes
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.fingerprint import sha256_of
from ictus_trainer.recordings.recording import Recording


@dataclass(frozen=True)
class Evidence:
    result: Verification
    """With a number in place of each recording's name."""
    facts: dict[str, str]
    hashes: dict[str, str]

    @classmethod
    def of(
        cls,
        result: Verification,
        model: Model,
        given: Sequence[Model | StrPath],
        sources: Mapping[str, bytes],
        recordings: Sequence[Recording],
    ) -> Self:
        aliases = {str(r.path): f"recording {n}" for n, r in enumerate(recordings, start=1)}

        def aliased(name: str) -> str:
            path, since, start = name.rpartition(" from ")
            return aliases.get(name) or (aliases[path] + since + start if path in aliases else name)

        contents = dict(zip(("model", "image"), map(_content, given), strict=False))
        contents |= sorted(sources.items())
        hashes = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
        hashes |= {aliases[str(r.path)]: sha256_of(r) for r in recordings}
        is_emulated = result.target not in ("host", "board")
        packages = ["ictus", "numpy", *["unicorn"] * is_emulated]
        facts = {
            "Model": f"{model.id:08x}: {model.detector.summary()}, format {model.format_version}",
            "Trained by": f"ictus {model.training.version or '(version not recorded)'}",
            "Target": f"{'emulated ' * is_emulated}{result.target}",
            "Compiler and flags": _without_paths(result.compiler or "not known"),
            "Versions": ", ".join(f"{name} {version(name)}" for name in packages),
            "Host": f"Python {platform.python_version()}, {platform.system()} {platform.machine()}",
        }
        if result.edits is not None:
            places = (f"{e.file} lines {e.first_line} to {e.last_line}" for e in result.edits)
            facts["Edits to the generated C"] = "; ".join(places) or "none"
        found = result.mismatch
        mismatch = found and replace(found, signal=found.signal and aliased(found.signal))
        passed = {aliased(name): decisions for name, decisions in result.passed.items()}
        return cls(replace(result, passed=passed, mismatch=mismatch), facts, hashes)

    def junit(self) -> bytes:
        passed, mismatch = self.result.passed, self.result.mismatch
        failures = int(mismatch is not None)
        counts = {"tests": str(len(passed) + failures), "failures": str(failures), "errors": "0"}
        suites = ElementTree.Element("testsuites", counts)
        suite = ElementTree.SubElement(suites, "testsuite", counts, name="ictus verify")
        properties = ElementTree.SubElement(suite, "properties")
        hashes = {f"SHA-256 of {name}": digest for name, digest in self.hashes.items()}
        for name, value in (self.facts | hashes).items():
            ElementTree.SubElement(properties, "property", name=name, value=_for_xml(value))
        group = f"ictus.{self.result.target}"
        for name in passed:
            ElementTree.SubElement(suite, "testcase", classname=group, name=name)
        if mismatch:
            name = mismatch.signal or mismatch.stage
            case = ElementTree.SubElement(suite, "testcase", classname=group, name=_for_xml(name))
            ElementTree.SubElement(case, "failure", message=_for_xml(str(mismatch)))
        ElementTree.indent(suites)
        return bytes(ElementTree.tostring(suites, "utf-8", xml_declaration=True)) + b"\n"

    def page(self) -> bytes:
        from ictus.reports.rendering import render_page

        return render_page("verification.html.j2", evidence=self)


def _content(model: Model | StrPath) -> bytes:
    return model.to_text().encode() if isinstance(model, Model) else read_bytes(Path(model))


def _without_paths(flags: str) -> str:
    return re.sub(
        r"(?<!\S)(-[-\w]+=|-[A-Z](?:\w+=)?)?\S*[/\\]\S*(?: [^-\s]\S*)*", r"\1(a path)", flags
    )


def _for_xml(text: str) -> str:
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)
