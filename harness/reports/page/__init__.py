"""`harness report`: one self-contained HTML page."""
