"""The commands that compare, rate and tune solvers."""

import sys
from dataclasses import asdict

from harness.cli.options import as_json, command, console, print_json, start_workers
from harness.core.signals import heed
from harness.core.texts import printable
from harness.orders.experiments import ScoreOrder, TrialOrder, TuneOrder


@command("trial", TrialOrder)
@as_json
def trial(order: TrialOrder, as_json: bool) -> None:
    """Find out whether a solver is better than another, and by how much budget.

    SUITE is a name or a TOML file. The trial picks offline suites and an opponent where you give
    none. With no budget, it climbs from runs of 0.02 s to runs of 1 s or more. It adds runs until
    each problem has a verdict or the minutes are spent. Runs are stored, so the same command goes
    on where it stopped, and the opponent's serve later trials.
    """
    start_workers(order)

    from harness.compare.trial_display import following, forecast, print_trials
    from harness.compare.trials import Trials
    from harness.reports.terminal.progress import Display

    trials, display, status = Trials(order), Display(console(stderr=True), quiet=True), 0
    if notice := forecast(trials):
        display.say(notice)
    try:
        with following(trials.results, order.most_minutes) as on_turn:
            trials.carry_out(display, on_turn)
    except KeyboardInterrupt:
        heed()
        display.say("Interrupted. Finished runs are stored; the same command goes on.")
        status = 130
    if as_json:
        for each in trials.results:
            print_json(asdict(each))
    else:
        print_trials(out := console(), list(trials.labelled()))
        for export in trials.exports():
            out.print("For the table of results:", export, sep="\n", soft_wrap=True)
    sys.exit(status)


@command("score", ScoreOrder)
@as_json
def score(order: ScoreOrder, as_json: bool) -> None:
    """Give one cautious number for the part or solver in a file, with feedback.

    FILE.py is checked, and then tried inside the champion against the champion itself. SUITE may
    also be a problem, such as qap. The score is the low end of the interval of the file's worth, or
    0 if the file has a fault. A fault is a result like any other, so the exit status is 0.
    """
    from harness.compare.scoring.client import score

    result = score(order)
    if as_json:
        print_json(asdict(result))
    else:
        how = "It is valid, and reached" if result.valid else "It is rejected at"
        print(f"Score: {result.score:.3g}. {how} the stage '{result.stage}'.")
        print(printable(result.feedback))


@command("tune", TuneOrder)
@as_json
def tune(order: TuneOrder, as_json: bool) -> None:
    """Choose a solver's components and parameters, by racing and Optuna.

    SUITE is a name or a TOML file. The solver is tuned on half of its instances. The tuned and the
    default setting then run on the other half, with other seeds. Runs are stored, so the same
    command goes on where it stopped.
    """
    from harness.compare.tuning import tune
    from harness.compare.tuning_display import print_tuning
    from harness.reports.terminal import progress

    with progress.steps("Tuning") as advance:
        result = tune(order, advance)
    if as_json:
        print_json(asdict(result) | {"improved": result.improved})
    else:
        print_tuning(console(), result)
