(* The call under the handler goes to a copy, which returns the exception. *)
exception Missing
fun depth [] = raise Missing | depth (x :: rest) = if x then 0w0 else 0w1 + depth rest
fun orZero xs = depth xs handle Missing => 0w0
