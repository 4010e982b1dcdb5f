"""The component compiler: from a kernel and its arguments to cached machine code.

`launch` packs the arguments (`layout`), names the code by its content (`digest`), and has `build`
take the machine code from `disk` or from numba. Only this package uses numba's internals, and
`tests/search/test_numba_internals.py` says which of them a new version has changed.
"""
