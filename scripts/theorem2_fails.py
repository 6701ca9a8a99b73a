"""Three counterexamples to the paper's Theorem 2, which says to buy only one input."""

import numpy as np

import yieldvendor as yv

mill = yv.load("rice-mill")
problems = {
    "With dear bran, a blend is better": mill.with_values({"outputs.bran.price": 15_000}),
    "The top-ranked input is not even the best one": mill.with_values(
        {"inputs.paddy10.cost": 20_280}
    ),
    "Two unrelated products each need their own input": yv.from_tables(
        inputs={"input": ["a", "b"], "cost": [5, 6]},
        outputs={
            "output": ["x", "y"],
            "price": 10,
            "distribution": "normal",
            "mean": 100,
            "sd": 10,
        },
        yields=np.eye(2),
    ),
}
comparisons = {title: yv.compare(problem) for title, problem in problems.items()}
for title, comparison in comparisons.items():
    print(f"== {title}\n{comparison}\n")
