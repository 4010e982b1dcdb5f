"""A campaign of ShinkaEvolve: `python campaign.py MODEL GENERATIONS`."""

import sys
from pathlib import Path

from shinka.core import EvolutionConfig, ShinkaEvolveRunner
from shinka.database import DatabaseConfig
from shinka.launch import LocalJobConfig

HERE = Path(__file__).parent
TASK = """Improve this tabu list for the quadratic assignment problem. The methods of its memory are
compiled by numba, so its fields are numbers and arrays. A score above 1 is a gain."""

model, generations = sys.argv[1:]
evolution = EvolutionConfig(
    task_sys_msg=TASK,
    init_program_path=str(HERE / "first.py"),
    llm_models=[model],
    num_generations=int(generations),
    patch_types=["full"],
    patch_type_probs=[1.0],
    embedding_model=None,
    use_text_feedback=True,
    results_dir="results",
)
job = LocalJobConfig(eval_program_path=str(HERE / "evaluate.py"), python_executable=sys.executable)
# One score takes all cores. Several at once would take longer, and slow each other's runs.
ShinkaEvolveRunner(evolution, job, DatabaseConfig(num_islands=1), max_evaluation_jobs=1).run()
