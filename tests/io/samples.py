ABC, NUMBERED = ["A", "B", "C"], [1, 2, 3]
