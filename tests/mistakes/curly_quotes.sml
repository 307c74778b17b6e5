val () = print “hello”
