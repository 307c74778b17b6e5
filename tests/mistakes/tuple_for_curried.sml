fun add a b = a + b + 0
val three : int = add (1, 2)
