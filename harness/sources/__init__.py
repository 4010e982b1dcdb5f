"""Records which code and data a run really loaded, and tells whether they are still the same."""
