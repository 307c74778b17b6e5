fun warn n = if n < 0 then print "negative"
val () = warn 1
