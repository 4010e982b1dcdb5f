"""Suites and their instances: suite files, downloads, detection, references and families."""
