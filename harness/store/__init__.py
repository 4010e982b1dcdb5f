"""What is kept of runs: the results database, its records, fingerprints and solution files."""
