"""Running the field: its log, the state of each zone, and the work order."""
