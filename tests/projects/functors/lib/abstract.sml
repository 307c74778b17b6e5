(* Types whose layouts their signatures do not show. *)
structure Metres :> sig include KEY val make : int -> t val add : t * t -> t end =
struct
  type t = real
  val compare = Real.compare
  val show = Show.real
  val make = real
  val add = Real.+
end

structure RealTree =
struct
  type weight = real
  datatype t = Tip of real | Stem of {weight : real, rest : t} | Node of t * t | Leaf
  type pair = t * t
  val weight = real
  fun pair p = p
  val parts = pair
  val show = Show.real
end

structure SealedTree :> TREE = RealTree

structure WordTree :> TREE =
struct
  datatype weight = Weight of Word64.word * int
  datatype t = Leaf | Node of pair | Tip of weight | Stem of stem
  withtype pair = {left : t, right : t} and stem = {weight : weight, rest : t}
  fun weight n = Weight (Word64.<< (Word64.fromInt n, 0w62), n)
  fun pair (left, right) = {left = left, right = right}
  fun parts {left, right} = (left, right)
  fun show (Weight (w, _)) = Word64.toString w
end

structure Lengths :> sig type m datatype t = Length of m val all : t array val m : m val show : m -> string end =
struct
  type m = real
  datatype t = Length of real
  val all = Array.tabulate (2, Length o real)
  val m = 4.5
  val show = Show.real
end

structure Big :> sig eqtype t val make : unit -> t end =
struct
  datatype t = Big of Int64.int * IntInf.int * Word64.word vector | Other
  fun make () = Big (Int64.fromInt 3, IntInf.pow (10, 30), Vector.tabulate (2, Word64.fromInt))
end

structure Points :>
sig
  type named and pair
  datatype t = Named of named | Paired of pair
  val all : t list
  val showNamed : named -> string
  val showPair : pair -> string
  val show : t -> string
end =
struct
  type named = {x : real, y : real} and pair = real * real
  datatype t = Named of {x : real, y : real} | Paired of real * real
  val all = [Named {x = 1.0, y = 2.0}, Paired (3.0, 4.0)]
  fun showPair (x, y) = Show.real x ^ "," ^ Show.real y
  fun showNamed {x, y} = showPair (x, y)
  fun show (Named point) = showNamed point
    | show (Paired point) = showPair point
end
