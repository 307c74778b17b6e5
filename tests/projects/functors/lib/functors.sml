(* Functors whose bodies use names that no client can see. *)
signature KEY = sig type t val compare : t * t -> order val show : t -> string end

signature TREE =
sig
  type weight
  type pair
  datatype t = Leaf | Node of pair | Tip of weight | Stem of {weight : weight, rest : t}
  val weight : int -> weight
  val pair : t * t -> pair
  val parts : pair -> t * t
  val show : weight -> string
end

structure Serial = struct local val last = ref 0 in fun next () = (last := !last + 1; !last) end end
val offset = 10

functor Table (Key : KEY) :>
sig
  type 'a table
  exception Missing of Key.t
  val serial : int
  val fromList : (Key.t * 'a) list -> 'a table
  val find : 'a table -> Key.t -> 'a
end =
struct
  datatype 'a table = Table of (Key.t * 'a) list
  exception Missing of Key.t
  val serial = Serial.next () + offset
  val fromList = Table
  fun find (Table entries) key =
    case List.find (fn (other, _) => Key.compare (key, other) = EQUAL) entries of
      SOME (_, value) => value
    | NONE => raise Missing key
end

functor Pair (structure A : KEY and B : KEY) : KEY where type t = A.t * B.t =
struct
  type t = A.t * B.t
  fun compare ((a, b), (c, d)) = case A.compare (a, c) of EQUAL => B.compare (b, d) | unequal => unequal
  fun show (a, b) = A.show a ^ "," ^ B.show b
end

functor Grid (Key : KEY) = let structure Both = Pair (structure A = Key and B = Key) in Table (Both) end

functor Weights (Tree : TREE) =
struct
  open Tree
  fun list Leaf = []
    | list (Tip w) = [show w]
    | list (Stem {weight, rest}) = show weight :: list rest
    | list (Node p) = let val (left, right) = parts p in list left @ list right end
  val sample = list (hd (map Node [pair (Tip (weight 1), Stem {rest = Leaf, weight = weight 2})]))
end

functor Cells (type t val zero : t val add : t * t -> t val show : t -> string) =
struct
  exception Carry of t
  fun double x =
    let val cells = Array.array (2, zero)
    in
      Array.update (cells, 1, x);
      Array.modify (fn y => add (y, y)) cells;
      (raise Carry (Array.sub (cells, 1))) handle Carry y => show y
    end
end

functor Same (eqtype t eqtype 'a holder val make : unit -> t holder) = struct val twice = make () = make () end
