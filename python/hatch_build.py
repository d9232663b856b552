"""Puts kiln's library into the wheel. KILN_LIBRARY names one that is already built."""

import os
import platform
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parent.parent
VERSIONED_NAMES = [
    "libOSMesa.so.8",
    "libEGL.so.1",
    "libGL.so.1",
    "libGLX.so.0",
    "libOpenGL.so.0",
    "libGLESv1_CM.so.1",
    "libGLESv2.so.2",
]
# The versions of glibc 2 for which auditwheel has a policy. It has one for each from the last on.
MANYLINUX_VERSIONS = [17, 24, 26, 27, 28, 31, 34]


def build_library(work: Path) -> Path:
    if ready := os.environ.get("KILN_LIBRARY"):
        return Path(ready)
    subprocess.run([CHECKOUT / "gl/install.sh", work], check=True)
    return work / "libkiln_gl.so"


def link_alias(folder: Path, name: str) -> None:
    """Makes an empty library of that name which depends on kiln's.

    Wheels cannot hold symbolic links. Also, once it is loaded, the dynamic loader answers any request for
    its name with it, whatever the search path was when the process started.
    """
    linker = f"-Wl,-soname,{name},-rpath,$ORIGIN,--no-as-needed,-z,noexecstack"
    command = ["cc", "-shared", "-nostdlib", linker, "-L.", "-lkiln_gl", "-o", name]
    subprocess.run(command, cwd=folder, check=True)


def system_tag(library: Path) -> str:
    """The oldest manylinux that has every version of glibc's symbols that the library asks for."""
    needs = subprocess.run(["readelf", "--version-info", library], check=True, capture_output=True, text=True)
    newest = max(map(int, re.findall(r"GLIBC_2\.(\d+)", needs.stdout)), default=None)
    if newest is None:
        return "linux"
    return f"manylinux_2_{next((known for known in MANYLINUX_VERSIONS if known >= newest), newest)}"


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.work = Path(tempfile.mkdtemp())
        folder = self.work / "lib"
        folder.mkdir()
        shutil.copy(build_library(self.work), folder / "libkiln_gl.so")
        for name in VERSIONED_NAMES:
            link_alias(folder, name)
            link_alias(folder, name.rpartition(".")[0])
        build_data["force_include"][str(folder)] = "kiln_gl/lib"
        for licence in CHECKOUT.glob("LICENSE-*"):
            build_data["force_include"][str(licence)] = f"kiln_gl/{licence.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{system_tag(folder / 'libkiln_gl.so')}_{platform.machine()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.work)
