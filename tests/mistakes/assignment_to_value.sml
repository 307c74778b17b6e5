val count = 0
val () = count := 1
