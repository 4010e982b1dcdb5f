"""From a suite to stored runs: suite -> plan -> workers -> check -> store."""
