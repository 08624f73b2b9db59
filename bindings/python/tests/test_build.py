"""The wheel's tag on a Mac, for which the platform is simulated."""

import hatch_build
import pytest
from packaging.tags import mac_platforms


@pytest.mark.parametrize("of_python, processor, deployment_target, expected", [
    ("macosx-14.6-arm64", "arm64", "", "macosx_11_0_arm64"),
    ("macosx-10.9-universal2", "arm64", "10.9", "macosx_11_0_arm64"),
    ("macosx-10.9-universal2", "x86_64", "", "macosx_10_12_x86_64"),
    ("macosx-10.15-x86_64", "x86_64", "10.15", "macosx_10_15_x86_64"),
    ("macosx-14.6-arm64", "arm64", "14.6", "macosx_14_0_arm64"),
    ("macosx-14-arm64", "arm64", "13", "macosx_13_0_arm64"),
])
def test_pip_accepts_a_mac_s_tag(monkeypatch, of_python, processor, deployment_target, expected):
    monkeypatch.setattr("sysconfig.get_platform", lambda: of_python)
    monkeypatch.setattr("platform.machine", lambda: processor)
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", deployment_target)
    assert hatch_build.platform_tag() == expected
    assert expected in mac_platforms((14, 6), processor)
