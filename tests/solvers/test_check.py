"""The final check."""

from dataclasses import replace

from yieldvendor.solvers import solve


def test_methods_that_contradict_each_other_give_status_3(cli, monkeypatch):
    honest = solve.SOLVERS["cuts"]

    def blinkered(purchasing, *rest):
        purchasing.program.upper[9] = 100
        return honest(purchasing, *rest)

    monkeypatch.setitem(solve.SOLVERS, "cuts", blinkered)
    run = cli("compare rice-mill")
    assert run.status == 3 and "above the bound of 119,011.69 THB from cuts" in run.out


def test_a_plan_that_breaks_a_limit_is_never_returned(cli, monkeypatch):
    def careless(*arguments):
        answer = solve.SOLVERS["saa"](*arguments)
        return replace(answer, best=replace(answer.best, values=1.01 * answer.best.values))

    monkeypatch.setitem(solve.SOLVERS, "cuts", careless)
    run = cli("solve rice-mill --method cuts --budget 3e6")
    assert run.status == 1 and "budget" in run.err
