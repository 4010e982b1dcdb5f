"""`harness check`: what plugin authors get wrong, tried on small instances in workers."""
