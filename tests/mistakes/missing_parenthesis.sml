val () = print (Int.toString (1 + 2)
val () = print "done"
