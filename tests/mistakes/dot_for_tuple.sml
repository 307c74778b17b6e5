val pair = (1, 2)
val first = pair.1
