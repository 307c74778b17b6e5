val greeting = "hello, " + "world"
