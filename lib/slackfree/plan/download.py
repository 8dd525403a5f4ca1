"""Public benchmark files: from the user's data folder, or else downloaded once into their cache."""

import csv
import hashlib
import logging
import lzma
import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from slackfree.basics import InputError

SAC94_URL = (
    "https://raw.githubusercontent.com/SMU-Quantum/quantum-optimization-benchmarks/"
    "931d3485cd1d472af703833a6d4af74b8ea049f7/Multi_Dimension_Knapsack/MKP_Instances/sac94/"
)
"""SAC-94, in the layout of Drake, Özcan and Burke (2016). `SLACKFREE_SAC94_URL` names a mirror."""

SAC94 = {
    "hp1.dat": "dad1f1c94d81e2e4385c4455942b8fc52a833af51284afa5e5e667b7708c3a90",
    "hp2.dat": "ddef8bfa3215c240d4409cff6a4ec705995e2c3907ac793ee0d32b096791e2b0",
    "pb1.dat": "12cc737956688c44a22856b3198ec3db5eeff9346b6b987b45a025205052152a",
    "pb2.dat": "41ec6875cb323ef499e5c4c11ac0c2b8138d5db0370fe7807bf9b56670e459c8",
    "pb4.dat": "8922a78f521c29f5d77d49791f4dff36e5d9943097fb1df8e4d06945dba6884f",
    "pb5.dat": "8b3b3a723a699208bbd638ac8b5dd183a5379e2ffa111b45b8ad4da58493e55e",
    "pet2.dat": "62258eda57e83d1c43af1e717491f9b1f38da8e93b673d6f4621e0f31ef32540",
    "pet3.dat": "e48a3b6c58ac4beb41dbba5f4fc60331eb6f244f077385a6c4df57178889f72d",
    "pet4.dat": "6db04ce9d07e81e782dd8b1b7f95965d29d9658a7b8948d5cad1032bf59c3ab4",
    "pet5.dat": "414e8b3f80197a24b9a384c9c74c64b1559ddf76e8185353225063c475a83abb",
    "pet6.dat": "43a244789625b21eb5db637c8cc506eb243be31ae2cb26e58a3cf3b3aad8633c",
    "pet7.dat": "4a0e299cba31585c14d6cb746734bfffdfe8b4b6f82f410ba25069f7ebe4b80f",
}

QOBLIB_URL = "https://raw.githubusercontent.com/ZIB-AOPT/QOBLIB/de698d45d874ad72fe23c739b964f9d103e27669/"
"""`SLACKFREE_QOBLIB_URL` names a mirror."""
MAX_BYTES = 1 << 24
"""No pinned file comes near this, so decompression stops here."""


@dataclass(frozen=True)
class Pinned:
    """A file of QOBLIB."""

    instance: str
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return Path(self.path).name.removesuffix(".xz")

    @property
    def problem_class(self) -> str:
        return self.path.partition("/")[0]


@cache
def qoblib_files() -> list[Pinned]:
    lines = files("slackfree.plan").joinpath("qoblib.csv").read_text(encoding="utf-8").splitlines()
    return [Pinned(**row) for row in csv.DictReader(line for line in lines if not line.startswith("#"))]


def locate(name: str, data: Path | None) -> Path:
    """A suite's file: anywhere below `data`, if that is given."""
    if data is None:
        if name not in SAC94:
            raise InputError(f"This suite needs {name}; name the folder that holds it with --data.")
        base = os.environ.get("SLACKFREE_SAC94_URL", SAC94_URL).rstrip("/")
        return _download(f"{base}/{Path(name).stem.rstrip('0123456789')}/{name}", name, SAC94[name], "the SAC-94 files")
    for path in below(data, name):
        return path
    raise InputError(f"--data {data}: {name} is nowhere in this folder.")


def below(data: Path, pattern: str) -> list[Path]:
    if not data.is_dir():
        raise InputError(f"--data {data}: there is no such folder.")
    return sorted(data.rglob(pattern))


def locate_qoblib(pinned: Pinned, data: Path | None) -> Path | None:
    """The file, known by its checksum, since QOBLIB uses one name for several models. None if `data` lacks it.

    One found in `data` is copied to the cache, so that a submission can be checked against it later, offline.
    """
    if data is None:
        base = os.environ.get("SLACKFREE_QOBLIB_URL", QOBLIB_URL).rstrip("/")
        return _download(f"{base}/{pinned.path}", pinned.name, pinned.sha256, "QOBLIB's files")
    for path in below(data, pinned.name) + below(data, f"{pinned.name}.xz"):
        with suppress(OSError, lzma.LZMAError, EOFError):
            if hashlib.sha256(content := _unpacked(path, path.suffix == ".xz")).hexdigest() == pinned.sha256:
                with suppress(OSError):
                    _cache().mkdir(parents=True, exist_ok=True)
                    if not (kept := _cache() / pinned.name).exists() or kept.read_bytes() != content:
                        kept.write_bytes(content)
                return path
    return None


def _cache() -> Path:
    import pooch

    return Path(os.environ.get("SLACKFREE_CACHE") or pooch.os_cache("slackfree"))


def _unpacked(path: Path, packed: bool) -> bytes:
    with lzma.open(path) if packed else path.open("rb") as file:
        return file.read(MAX_BYTES)


def _download(url: str, name: str, sha256: str, what: str) -> Path:
    import pooch

    def fetch(url: str, target: str, owner: object) -> None:
        pooch.HTTPDownloader(timeout=15)(url, target, owner)
        if url.endswith(".xz"):
            Path(target).write_bytes(_unpacked(Path(target), True))

    pooch.get_logger().setLevel(logging.ERROR)
    try:
        return Path(pooch.retrieve(url, sha256, name, _cache(), downloader=fetch))
    except (OSError, ValueError, lzma.LZMAError, EOFError) as error:
        cause = "its checksum is wrong" if "hash" in str(error) else type(error).__name__
        raise InputError(
            f"{name} could not be downloaded ({cause}); name a folder that holds {what} with --data."
        ) from None
