from itertools import combinations

import numpy as np
import pytest

from fixedmix.reports import asset_colours
from fixedmix.reports.figures.mixes import legend_names

# Machado, Oliveira and Fernandes (2009): each deficiency at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def cielab(colour, vision):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ np.clip(vision @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS.values(), ids=list(VISIONS))
def test_twelve_assets_can_be_told_apart(vision):
    seen = [cielab(colour, vision) for colour in asset_colours("ABCDEFGHIJKL").values()]
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 18


def test_fifty_assets_have_fifty_colours():
    assert len(set(asset_colours([str(number) for number in range(50)]).values())) == 50


def test_names_in_a_legend_wrap_and_stay_different():
    names = [
        f"The very long name of the fund {number} of the very same long family of funds" for number in "ABC"
    ]
    assert len(set(legend_names(names))) == 3
    assert legend_names(["S&P 500 (includes dividends)"]) == ["S&amp;P 500 (includes<br>dividends)"]
