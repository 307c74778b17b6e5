fun next (n : int option) = n + 1
