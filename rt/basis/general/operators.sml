(* The top level's operations on references, functions and booleans. *)
val ! = Prim.deref
val op := = Prim.assign
val exnName = Prim.exnName

fun ((f : 'b -> 'c) o (g : 'a -> 'b)) (x : 'a) : 'c = f (g x)
fun (x : 'a) before () : 'a = x
fun ignore (_ : 'a) : unit = ()
fun not (b : bool) : bool = if b then false else true
