"""Figures and tables as they go into a paper."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.collections import PolyCollection

from aircran.markup.table import Table, columns, percent, three_digits
from aircran.markup.tabular import floats, tabulars
from aircran.plotting import rendered
from aircran.plotting.sweep import Series, draw_sweep
from support import HOSTILE

IEEE = "\\documentclass[journal]{IEEEtran}\\usepackage{booktabs}\\begin{document}Text.\n"


def test_a_crowded_sweep_fits_a_column_with_every_label_whole():
    names = [HOSTILE, "_first", "a label of many words " * 5, *(f"m{i}" for i in range(6))]
    mean = np.array([4, np.nan, 1.0])
    series = [Series(n, mean * i, mean * i / 2, mean * i * 2) for i, n in enumerate(names, 1)]
    series.append(Series("bound", mean / 9, mean / 10, mean / 8, is_bound=True))
    figure = draw_sweep("devices", [2, 4, 8], series, 30, 160.0)
    pdf = rendered(figure, "pdf")
    assert b"/MediaBox [ 0 0 252 " in pdf
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf) == (True, False)

    texts = figure.legends[0].get_texts()
    assert len(texts) == len(series)
    assert texts[2].get_text().split() == names[2].split()
    assert {text.get_fontsize() for text in texts} == {8}
    figure.draw_without_rendering()
    drawn = figure.get_tightbbox()
    assert min(drawn.min) >= 0
    assert (drawn.max <= figure.get_size_inches()).all()
    lines = figure.axes[0].lines
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == len(series)
    assert all(line.get_xdata().tolist() == [2, 4, 8] for line in lines)


@pytest.mark.parametrize(("bounds", "shades"), [(0, 0), (1, 1), (2, 0)])
def test_only_a_lone_bound_is_shaded(bounds, shades):
    mean = np.array([4.0, 1.0])
    series = [Series(f"s{i}", mean / i, mean / i, mean / i, i > 1) for i in range(1, bounds + 2)]
    drawn = draw_sweep("devices", [2, 4], series, 30).axes[0].collections
    assert sum(isinstance(each, PolyCollection) for each in drawn) == shades


def test_digits_are_padded_to_line_up_on_the_point():
    table = Table("t", "", "", columns(three_digits, "x"), [[0.0123], [-45.6], [None]])
    assert tabulars(table).splitlines()[6:9] == [
        r"0.0123 \\",
        r"$-$45\rlap{.6}\phantom{.0123} \\",
        r"-- \\",
    ]


def test_tables_compile_in_ieeetran_and_fit_the_page(reported, tmp_path):
    found = shutil.which("kpsewhich") and subprocess.run(
        ["kpsewhich", "IEEEtran.cls"], capture_output=True
    )
    if not found or found.returncode:
        pytest.skip("no LaTeX with IEEEtran")
    titles = columns(None, "instance", "suite") + columns(percent, *(f"m-{i}" for i in range(25)))
    rows = [[f"row{i}", "s", *np.linspace(-1, 30, 25)] for i in range(130)]
    huge = floats(Table("huge", "Huge & long", "", titles, rows))
    assert len(re.findall("3000.00", huge)) == 130
    source = (reported[0] / "tables/all.tex").read_text("utf-8") + huge
    (tmp_path / "t.tex").write_text(IEEE + source + "\\end{document}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "t"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert result.returncode == 0, result.stdout
    assert not re.findall("Overfull.*|Float too large.*", result.stdout)
