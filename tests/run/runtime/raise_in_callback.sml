(*! exit 1 *)
(*! stderr uncaught exception Fail: inside *)
(*! stderr in a function called from C *)
val throughC = _import "through_c" reentrant : int -> int;
val () = (_export "back_in_ml" : (int -> int) -> unit;) (fn _ => raise Fail "inside")
val _ = throughC 1 handle Fail _ => (print "unwound through C\n"; 0)
