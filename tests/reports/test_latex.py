"""Tables for a paper."""

import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from yieldvendor.reports.latex import as_latex

NAMES = ["[a] & b_c", r"*50% \input{x} #1", "$~^<>|", "a--b\nc"]
AWKWARD = pd.DataFrame(
    {"buy.x_1": [1234.5, -2, 3e-9, None], "message": ["1e5 & more", None, None, None]},
    pd.Index(NAMES, name="name"),
)


def test_names_stay_text_and_figures_are_rounded():
    assert as_latex(AWKWARD).splitlines()[1:] == [
        r"\begin{tabular}{lrl}",
        r"\toprule",
        r"name & buy x\_1 & message \\",
        r"\midrule",
        r"{[}a] \& b\_c & 1,234.50 & 1e5 \& more \\",
        r"{*}50\% \textbackslash{}input\{x\} \#1 & $-$2.00 & - \\",
        r"\$\textasciitilde{}\textasciicircum{}\textless{}\textgreater{}\textbar{}"
        r" & $3 \times 10^{-9}$ & - \\",
        r"a-{}-b c & -- & - \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize("line", ["solve", "compare", "explain", "sweep --vary budget=3e6,9e6"])
def test_inputs_that_are_never_bought_are_left_out(cli, line):
    command, *flags = line.split()
    assert cli(f"{command} rice-mill -o t.tex", *flags).status == 0
    text = Path("t.tex").read_text(encoding="utf-8")
    assert text.count("paddy") == text.count("paddy10") == 1 and "187.19" in text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_sets_it():
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("paper.tex").write_text(f"{start}\n{as_latex(AWKWARD)}\\end{{document}}", "utf-8")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True)
    assert run.returncode == 0, run.stdout
