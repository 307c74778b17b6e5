(* The default integers, of 63 bits. *)
structure Int : INTEGER =
struct
  type int = int

  val precision = SOME 63
  val minInt = SOME ~0x4000000000000000
  val maxInt = SOME 0x3FFFFFFFFFFFFFFF

  fun toInt (n : int) = n
  val fromInt = toInt
  fun toLarge (n : int) : LargeInt.int = Prim.cast n
  fun fromLarge (n : LargeInt.int) : int = if Prim.isTagged n then Prim.cast n else raise Overflow

  structure Common =
    FixedIntCommon
      (type t = int  val zero = 0  fun less (a : t, b) = a < b  val widen = Wide.fromInt  val narrow = Wide.toInt)
  open Common

  val op + : int * int -> int = op +
  val op - : int * int -> int = op -
  val op * : int * int -> int = op *
  val op div : int * int -> int = op div
  val op mod : int * int -> int = op mod
  val quot = Prim.intQuot
  val rem = Prim.intRem
  val ~ : int -> int = ~
  val abs : int -> int = abs
end

structure Int63 = Int
structure Position = Int
