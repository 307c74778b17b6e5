fun next n = return n + 1
