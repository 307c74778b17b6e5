(*! exit 1 *)
(*! stderr from an import that is not marked `reentrant` *)
val throughC = _import "through_c" : int -> int;
val () = (_export "back_in_ml" : (int -> int) -> unit;) (fn n => n)
val _ = throughC 1
