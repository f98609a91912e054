"""A design, with its audit and its timetable."""
