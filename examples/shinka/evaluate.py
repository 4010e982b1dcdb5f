"""The evaluator that ShinkaEvolve calls for each candidate."""

import argparse
import json
from pathlib import Path

import harness

SUITE = "qap"

parser = argparse.ArgumentParser()
parser.add_argument("--program_path", required=True)
parser.add_argument("--results_dir", required=True, type=Path)
given = parser.parse_args()

score = harness.score(given.program_path, SUITE)
metrics = {
    "combined_score": score.score,
    "public": {"worth": score.worth, "stage": score.stage},
    "text_feedback": score.feedback,
}
correct = {"correct": score.valid, "error": None if score.valid else score.feedback}
given.results_dir.mkdir(parents=True, exist_ok=True)
(given.results_dir / "metrics.json").write_text(json.dumps(metrics))
(given.results_dir / "correct.json").write_text(json.dumps(correct))
