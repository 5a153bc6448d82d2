"""Long runs. A runner takes an order to a process of its own, on this machine or on a team's worker."""
