"""A design, and all that follows from its routes: times, volumes, trucks and the timetable."""
