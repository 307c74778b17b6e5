(* The body builds and matches a parameter's datatypes in the layouts that the argument gave them. *)
signature CHAIN = sig
  type item
  type link
  datatype chain = End | Link of link
  datatype box = Box of item
  datatype 'a either = Left of 'a | Right of item | Neither
  exception Broken of link
  val link : item * chain -> link
  val unlink : link -> item * chain
end
functor Chains (X : CHAIN) = struct
  datatype chain = datatype X.chain
  exception Snapped = X.Broken
  fun fromList items = foldr (Link o X.link) End items
  fun toList End = [] | toList (Link link) = let val (item, rest) = X.unlink link in item :: toList rest end
  fun snap End = () | snap (Link link) = raise Snapped link
  val boxes = map X.Box
  fun rights (X.Right item :: rest) = item :: rights rest | rights (_ :: rest) = rights rest | rights [] = []
  val tags = fn item => [X.Left 1.5, X.Right item, X.Neither]
end
structure Reals = struct
  type item = real * real
  datatype chain = End | Link of item * chain
  type link = item * chain
  datatype box = Box of real * real
  datatype 'a either = Neither | Right of real * real | Left of 'a
  exception Broken of item * chain
  fun link pair = pair
  fun unlink pair = pair
end
structure C = Chains (Reals)
fun show pairs = print (String.concatWith " " (map (fn (a, b) => Real.toString (a - b)) pairs) ^ "\n")
val Reals.Link (first, C.Link (second, Reals.End)) = C.fromList [(5.5, 1.0), (9.5, 2.0)]
val () = show [first, second]
val () = show (C.toList (Reals.Link ((3.5, 1.0), Reals.End)))
val () = C.snap (C.fromList [(2.5, 1.0)]) handle Reals.Broken (pair, _) => show [pair]
val () = show (map (fn Reals.Box (a, b) => (b, a)) (C.boxes [(1.0, 1.5)]))
val () = show (C.rights [Reals.Neither, Reals.Right (8.5, 2.0), Reals.Left ()])
val () = show (map (fn Reals.Left x => (x, 0.0) | Reals.Right pair => pair | Reals.Neither => (0.25, 0.0)) (C.tags (4.0, 0.5)))
