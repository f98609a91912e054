"""Tables with a row for each origin and destination."""
