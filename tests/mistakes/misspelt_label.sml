type person = {name : string, age : int}
val ada : person = {nmae = "Ada", age = 36}
