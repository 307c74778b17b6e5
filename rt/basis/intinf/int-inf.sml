(* Integers of any size. *)
signature INT_INF =
sig
  include INTEGER

  val divMod : int * int -> int * int
  val quotRem : int * int -> int * int
  val pow : int * Int.int -> int
  val log2 : int -> Int.int
  val orb : int * int -> int
  val xorb : int * int -> int
  val andb : int * int -> int
  val notb : int -> int
  val << : int * Word.word -> int
  val ~>> : int * Word.word -> int
end

structure IntInf : INT_INF =
struct
  open IntInfArithmetic IntInfText

  type int = Prim.intinf

  val precision = NONE
  val minInt = NONE
  val maxInt = NONE

  fun toLarge (n : int) = n
  fun fromLarge (n : int) = n
  val toInt = Int.fromLarge
  val fromInt = Int.toLarge

  fun min (a : int, b) = if a < b then a else b
  fun max (a : int, b) = if a < b then b else a
  fun sign (n : int) = if n < 0 then ~1 else if n = 0 then 0 else 1
  fun sameSign (a, b) = sign a = sign b

  fun toString n = fmt StringCvt.DEC n
  fun fromString text =
    case Numeral.plainDigits text of ~1 => StringCvt.scanString (scan StringCvt.DEC) text | n => SOME (fromInt n)

  val op + : int * int -> int = op +
  val op - : int * int -> int = op -
  val op * : int * int -> int = op *
  val op div : int * int -> int = op div
  val op mod : int * int -> int = op mod
  val op < : int * int -> bool = op <
  val op <= : int * int -> bool = op <=
  val op > : int * int -> bool = op >
  val op >= : int * int -> bool = op >=
  val ~ : int -> int = ~
  val abs : int -> int = abs
end

(* Programs commonly expect LargeInt to be IntInf, with all of its operations. *)
structure LargeInt = IntInf
