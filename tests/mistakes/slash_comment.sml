// the answer
val answer = 42
