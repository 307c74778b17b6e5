(* The calls of one function go to a copy, which is inlined. *)
fun even 0w0 = true | even n = odd (n - 0w1)
and odd 0w0 = false | odd n = even (n - 0w1)
