"""Tools for plugin authors: the catalogue, the scaffolds of `new`, and `check`."""
