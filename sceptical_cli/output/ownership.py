"""Tell a file that this program wrote from somebody else's of the same name, by what it holds.

A list of our files would go stale when a run is killed, or when a user saves a file of their own over one of ours.
"""

from __future__ import annotations

import mmap
import re
from pathlib import Path

CREATOR = "sceptical-cli"  # in the metadata of every plot, page and netCDF file
_TABLES = (
    rb"variable,(mean,sd,2\.5%,25%,|mean,sd,eti_2\.5%|mu[,\r\n])",
    rb"mu,density,mu_offset\b",
    rb"group,(n,mean,sd,median,level,|(ok,)?error\b)",
    rb"(group,)?method,mean,sd,lower,upper,plus,",
    rb"kind,label,row,mean,sd,shift,",
    rb"kind,label,other,D,U,En,",
    rb"name,variance,uncertainty,share,",
    rb"quantity,mean,sd,median,level,lower,upper,modes,",
    rb"joint covariance,",
)
_SIGNATURES = {
    ".csv": rb"\A(" + b"|".join(_TABLES) + rb")",
    ".json": rb'"versions": \{\s*"sceptical": |\A\[\s*\{\s*"group": "[^\n]*\s*"error": ',
    ".png": rb"tEXtSoftware\x00" + CREATOR.encode(),
    ".pdf": rb"/Creator \(" + CREATOR.encode(),
    ".svg": rb"<dc:title>" + CREATOR.encode(),
    ".html": rb'<meta name="generator" content="' + CREATOR.encode(),
    ".nc": CREATOR.encode() + rb" \d",
}
_OF_JOINT = CREATOR.encode() + rb" [\w.+]+, joint"
_SHARED_NAMES = (
    "report.html",
    "posterior.nc",
    "forest.png",
    "forest.pdf",
    "forest.svg",
)  # of combine, and of joint


def written_by(path: Path) -> str | None:
    """The command that wrote a file of ours, where its name does not tell."""
    if path.name not in _SHARED_NAMES or not path.stat().st_size:
        return None
    return "joint" if _holds(path, _OF_JOINT) else "combine"


def is_ours(path: Path) -> bool:
    """An empty file, such as `make --touch` leaves, holds nothing to lose."""
    if path.is_symlink() or not path.is_file():
        return False
    return not path.stat().st_size or _holds(path, _SIGNATURES[path.suffix])


def _holds(path: Path, pattern: bytes) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return re.search(pattern, content) is not None
