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
