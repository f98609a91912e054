"""Tables of times and of nodes, from text files and workbooks."""
