"""The files of TSPLIB, CVRPLIB and OR-Library."""
