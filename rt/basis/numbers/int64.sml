(* Integers of 64 bits, the widest fixed precision. *)
structure Int64 : INTEGER =
struct
  type int = Prim.int64

  val precision = SOME 64
  val minInt : int option = SOME ~0x8000000000000000
  val maxInt : int option = SOME 0x7FFFFFFFFFFFFFFF

  val toInt = Wide.toInt
  val fromInt = Wide.fromInt
  fun toLarge (n : int) = Wide.signedToLarge (Prim.cast n)

  fun fromLarge n : int =
    let val low = Wide.truncate n in if Wide.signedToLarge low = n then Prim.cast low else raise Overflow end

  structure Common =
    FixedIntCommon
      (type t = int  val zero : t = 0  fun less (a : t, b) = a < b  fun widen (n : t) = n  val narrow = widen)
  open Common

  val op + : int * int -> int = op +
  val op - : int * int -> int = op -
  val op * : int * int -> int = op *
  val op div : int * int -> int = op div
  val op mod : int * int -> int = op mod
  val quot = Prim.int64Quot
  val rem = Prim.int64Rem
  val ~ : int -> int = ~
  val abs : int -> int = abs
end

structure FixedInt = Int64
