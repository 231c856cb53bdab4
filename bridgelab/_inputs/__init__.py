"""From what a user passes to what the solver sees: checks, category coding and scaling."""
