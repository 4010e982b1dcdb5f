"""From what the user asks for to a plan, and from the plan to its runs."""
