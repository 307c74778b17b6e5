(* What the integers of every fixed precision derive from their order and their 64-bit form. *)
functor FixedIntCommon
  (eqtype t
   val zero : t
   val less : t * t -> bool
   val widen : t -> Prim.int64
   (* Raises Overflow. *)
   val narrow : Prim.int64 -> t) =
struct
  fun sign (n : t) : int = if less (n, zero) then ~1 else if n = zero then 0 else 1
  fun sameSign (a : t, b : t) : bool = sign a = sign b

  fun fmt (radix : StringCvt.radix) (n : t) : string = Numeral.formatSigned (radix, widen n)
  fun toString (n : t) : string = fmt StringCvt.DEC n

  fun scan (radix : StringCvt.radix) (getc : (char, 's) StringCvt.reader) (source : 's) : (t * 's) option =
    case Numeral.scanSigned radix getc source of SOME (n, rest) => SOME (narrow n, rest) | NONE => NONE

  fun fromString (s : string) : t option =
    case Numeral.plainDigits s of
      ~1 => StringCvt.scanString (scan StringCvt.DEC) s
    | n => SOME (narrow (Wide.fromInt n))

  structure Order = Ordered (type t = t  val less = less)
  open Order
end
