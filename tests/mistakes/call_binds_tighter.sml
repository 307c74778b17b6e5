val () = print "hello, " ^ "world"
