fun both (a, b) = a && b
