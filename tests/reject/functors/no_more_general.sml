(* What the body does not generalise stays so, though the argument's function is a constructor. *)
functor Empty (val wrap : 'a list -> 'a list option) = struct val none = wrap [] val ints = 1 :: valOf none end
structure A = Empty (val wrap = SOME)
val strings = "a" :: valOf A.none (*! error type-mismatch *)
functor Narrow (val id : int -> int) = struct val same = id end
structure B = Narrow (fun id x = x)
val text = B.same "a" (*! error type-mismatch *)
functor Leak (X : sig type t end) = X
structure C = Leak (datatype t = T val hidden = 1)
val hidden = C.hidden (*! error unbound-name *)
