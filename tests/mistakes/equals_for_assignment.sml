val count = ref 0
val () = count = !count + 1
