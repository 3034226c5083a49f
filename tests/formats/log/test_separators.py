"""The separator of a log, also where the names of other columns hold further ones."""

import pytest
from support import saved

import bounded

SPEC = bounded.loads("formula: G (r -> F g)\ninputs: r")


@pytest.mark.parametrize(
    "text",
    [
        *(f"r{separator}g\n1{separator}0\n" for separator in [*",;\t|: ~^@/§", " : ", ", ", " ; ", " | ", "   "]),
        "time (hh:mm:ss),r,g\n08:00:00,1,0\n",
        "Zeit [h,min,s];r;g\n8,0,0;1;0\n",
        '"note; short",r,g\nx,1,0\n',
        "note; short,r,g\nx,1,0\n",
        "time s:r:g\n7:1:0\n",
        "r,g,|v|\n1,0,7\n",
        "# v[m/s] r g\n7 1 0\n",
        "driver's note;r;g;owner's\nx;1;0;y\n",
    ],
)
def test_a_separator(text, tmp_path):
    assert len(bounded.monitor(SPEC, saved(tmp_path, "log.csv", text)).steps) == 1
