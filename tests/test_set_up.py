"""What `./run` and pip are asked to install."""

import runpy
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.making import ROOT
from turnleaf.site.runtime import LIBRARIES

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
WANTED = [
    Requirement(line)
    for line in (*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["test"])
]
PINS = dict(
    line.split("==")
    for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    if not line.startswith("#")
)
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64", "python_version": "3.11"}
INTEL_MAC = LINUX | {"sys_platform": "darwin"}
MACOS_13 = INTEL_MAC | {
    "platform_machine": "arm64",
    "platform_version": "Darwin Kernel Version 22.6.0: root:xnu-8796/RELEASE_ARM64_T8103",
}


def wanted_on(machine):
    return [one for one in WANTED if not one.marker or one.marker.evaluate(machine)]


def allows(machine, name, version):
    ranges = [one.specifier for one in wanted_on(machine) if one.name == name]
    return bool(ranges) and all(version in allowed for allowed in ranges)


def test_the_package_has_ranges_and_ci_pins_a_version_in_each():
    assert [one for one in WANTED if "==" in str(one.specifier)] == []
    assert [one for one in wanted_on(LINUX) if PINS[one.name] not in one.specifier] == []
    assert {name: PINS[name] for name in LIBRARIES} == LIBRARIES  # so CI tests what is shipped


@pytest.mark.parametrize(
    ("machine", "name", "last_wheel"),
    [(INTEL_MAC, "cryptography", "48.0.1"), (MACOS_13, "av", "15.1.0")],
)
def test_a_mac_is_held_to_the_last_release_that_has_a_wheel_for_it(machine, name, last_wheel):
    assert allows(machine, name, last_wheel)
    assert not allows(machine, name, PINS[name])


def test_run_takes_other_versions_where_the_pinned_ones_have_no_wheels(monkeypatch):
    tried = []

    def pip(command, **options):
        tried.append(command)
        return subprocess.CompletedProcess(command, int("constraints.txt" in command))

    install = runpy.run_path(str(ROOT / "run"))["pip_install"]
    monkeypatch.setattr(subprocess, "run", pip)
    monkeypatch.delenv("CI", raising=False)
    install(".")
    assert ["--prefer-binary" in command for command in tried] == [False, True]
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SystemExit):
        install(".")
