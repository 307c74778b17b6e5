(* Corners of the module language. *)
fun say text = print (text ^ "\n")

(* `where type` on an eqtype, and sharing that spreads equality. *)
signature KEY = sig eqtype key val zero : key end
structure Key :> KEY where type key = int list = struct type key = int list val zero = [0] end
val () = say (Bool.toString (Key.zero = [0]))
functor Same (type a eqtype b sharing type a = b val x : a) = struct val same = x = x end
structure Same = Same (type a = string type b = string val x = "x")
val () = say (Bool.toString Same.same)

(* Replicating a datatype whose constructors are hidden brings none of them. *)
structure Hidden : sig type t val a : t val isA : t -> bool end = struct
  datatype t = A | B
  val a = A
  fun isA x = x = A
end
datatype copy = datatype Hidden.t
fun always A = "a variable"
val () = say (always 3 ^ " " ^ Bool.toString (Hidden.isA (Hidden.a : copy)))

(* Constructors keep their layout under a signature that lists them in another order or hides their types. *)
structure Tree :> sig
  type weight
  datatype t = Node of t * weight * t | Leaf | Wrapped of weight
  val one : weight
  val toInt : weight -> int
end = struct
  type weight = real
  datatype t = Wrapped of real | Leaf | Node of t * real * t
  val one = 1.0
  val toInt = round
end
fun total Tree.Leaf = 0
  | total (Tree.Wrapped w) = Tree.toInt w
  | total (Tree.Node (l, w, r)) = total l + Tree.toInt w + total r
val () = say (Int.toString (total (Tree.Node (Tree.Wrapped Tree.one, Tree.one, Tree.Leaf))))

(* A constructor or an exception that is specified as a value is a variable in a pattern. *)
structure Demoted : sig type t val C : int -> t val E : exn val get : t -> int end = struct
  datatype t = C of int | D
  exception E
  fun get (C n) = n | get D = 0
end
local open Demoted in
  val () = say (Int.toString (get (C 4)) ^ (case 1 of E => Int.toString E))
end

(* A functor's body sees the names of its declaration, and each application has its own state and exceptions. *)
val greeting = "before"
datatype flag = Set | Clear
functor Counter () = struct
  exception Stop
  val count = ref 0
  fun next () = (count := !count + 1; !count)
  val text = greeting
  fun test Set = "set" | test Later = "other"
end
val greeting = "after"
datatype time = Later | Sooner
structure A = Counter () and B = Counter ()
val () = say (A.text ^ A.test Clear ^ Int.toString (A.next () + A.next () + B.next ()))
val () = (raise A.Stop) handle B.Stop => say "same" | A.Stop => say "different"

(* An ungeneralised value takes its type from the signature. *)
structure Weak : sig val cell : int list ref end = struct val cell = ref [] end
val () = say (Int.toString (length (!Weak.cell)))

(* Structure sharing, `include`, and type parameters in another order. *)
signature HAS = sig type ('a, 'b) t val make : 'a * 'b -> ('a, 'b) t end
signature TWO = sig structure L : HAS structure R : sig include HAS val fst : ('a, 'b) t -> 'a end sharing L = R end
functor Use (T : TWO) = struct val x = T.R.fst (T.L.make ("shared", 1)) end
structure Swap = struct type ('a, 'b) t = 'b * 'a fun make (a, b) = (b, a) fun fst (_, a) = a end
structure Used = Use (structure L = Swap structure R = Swap)
val () = say Used.x

(* Aliases of one exception in one match, and `Bind` from a pattern that binds nothing used. *)
exception First
exception Second = First
val () = (raise Second) handle First => say "first" | Second => say "second"
val () = let val SOME _ = NONE : int option in say "no" end handle Bind => say "Bind"

abstype set = Set of int list with
  val empty = Set []
  fun isEmpty s = s = empty
end
val () = say (Bool.toString (isEmpty empty))
