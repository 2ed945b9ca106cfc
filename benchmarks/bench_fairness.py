"""The paper's measure of fairness, at the mean response that its Table 8 gave up."""

import runcard

from common import header, public, row

# By utilisation: the cap on the mean response, and the paper's CV.
TABLE_8 = {
    0.1: (0.8081, 0.364),
    0.2: (0.8584, 0.355),
    0.3: (0.8441, 0.367),
    0.4: (0.8408, 0.375),
    0.5: (0.8404, 0.380),
    0.6: (0.8380, 0.384),
    0.7: (0.8381, 0.389),
    0.8: (0.8427, 0.392),
    0.9: (0.8412, 0.397),
}


def main():
    aim = {"objective": "response-cv-paper", "time_limit": 10}
    runcard.solve(public("paper30"), max_response=0.8, **aim)  # Compile first.
    header("Utilisation", "`--max-response`", "Paper", "Best of 5 seeds", "Worst")
    for load, (cap, printed) in TABLE_8.items():
        problem = public("paper30", utilisation=load)
        values = [runcard.solve(problem, max_response=cap, seed=s, **aim).value for s in range(5)]
        row(load, f"{cap:.4f}", f"{printed:.3f}", f"{min(values):.4f}", f"{max(values):.4f}")
