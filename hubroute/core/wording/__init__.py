"""Every figure and sentence that a planner is shown. The outputs only lay them out."""
