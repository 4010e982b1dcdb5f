"""Carries out `harness score`, which rates the solver or part in a file with one cautious number.

`client` hands an order to a `server` process, which has already done the slow imports. For each
order the server forks a copy of itself, and only that copy loads the file and takes it through the
`stages`. So a fault in the file reaches neither the caller nor the next file.
"""
