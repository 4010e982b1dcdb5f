"""`harness tune`: search a solver's parameters, and test the result on what was held out."""
