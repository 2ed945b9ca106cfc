"""The public functions: each job, with its result and its options."""

from runcard.api.public import public
from runcard.api.questions import Review, SiteRanking
from runcard.api.results import CrossCheck, Result
from runcard.api.studies import Backtest, Comparison, Frontier, PaperCheck
from runcard.jobs import compare as comparing
from runcard.jobs import evaluate as evaluating
from runcard.jobs import frontier as trading_off
from runcard.jobs import report as reporting
from runcard.jobs import simulate as simulating
from runcard.jobs import solve as solving
from runcard.jobs import validate as validating
from runcard.jobs import validate_paper as checking_the_paper
from runcard.jobs.backtest import job as backtesting
from runcard.jobs.review import job as reviewing
from runcard.jobs.simulated_days import move_up as moving_up
from runcard.jobs.simulated_days import schedule as scheduling
from runcard.jobs.siting import job as siting
from runcard.models import options

backtest = public(backtesting.backtest, Backtest, options.BacktestOptions)
baselines = public(solving.baselines, dict[str, Result], options.BaselineOptions)
compare = public(comparing.compare, Comparison, options.Effort)
evaluate = public(evaluating.evaluate, Result)
frontier = public(trading_off.frontier, Frontier, options.FrontierOptions)
move_up = public(moving_up.move_up, Result, options.MoveUpOptions)
new_site = public(siting.new_site, SiteRanking, options.NewSiteOptions)
review = public(reviewing.review, Review)
schedule = public(scheduling.schedule, Result, options.ScheduleOptions)
simulate = public(simulating.simulate, Result, options.Effort)
solve = public(solving.solve, Result, options.SolveOptions)
validate = public(validating.validate, CrossCheck, options.Effort)
validate_paper = public(checking_the_paper.validate_paper, PaperCheck, options.PaperOptions)

# For `runcard report` and the page. It is not among the public names.
checked_plan = public(reporting.checked_plan, Result, options.Simulating)
