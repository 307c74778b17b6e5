val word = "abc"
val first = word[0]
