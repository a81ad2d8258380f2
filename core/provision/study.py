"""Which design is worth the most?"""

from core.provision.outcome import TABLES, Metrics, outcome
from core.provision.parameters import Parameters, adjusted
from core.provision.problem import Problem
from core.provision.solvers import solve
from core.provision.views import CONDITIONS, findings, plots
from core.study import Outcome, Study


def run(p: Parameters) -> Outcome:
    return outcome(solve(Problem(adjusted(p)), p))


STUDY = Study(
    version=2,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    tables=TABLES,
    maximize=("utility",),
    conditions=CONDITIONS,
    headline=("utility", "cost", "evaluations", "design"),
    findings=findings,
    plots=plots,
)
