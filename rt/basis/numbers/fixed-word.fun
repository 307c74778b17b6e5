(* What the words of every size derive from their order and their 64-bit form. *)
functor FixedWordCommon
  (eqtype t
   val less : t * t -> bool
   val toLarge : t -> LargeWord.word
   val toLargeX : t -> LargeWord.word
   val fromLarge : LargeWord.word -> t) =
struct
  val toLarge = toLarge and toLargeWord = toLarge
  val toLargeX = toLargeX and toLargeWordX = toLargeX
  val fromLarge = fromLarge and fromLargeWord = fromLarge

  fun fromLargeInt (n : LargeInt.int) : t = fromLarge (Wide.truncate n)

  fun fmt (radix : StringCvt.radix) (w : t) : string = Numeral.formatUnsigned (radix, toLarge w)
  fun toString (w : t) : string = fmt StringCvt.HEX w

  fun scan (radix : StringCvt.radix) (getc : (char, 's) StringCvt.reader) (source : 's) : (t * 's) option =
    case Numeral.scanUnsigned radix getc source of
      SOME (w, rest) => if toLarge (fromLarge w) = w then SOME (fromLarge w, rest) else raise Overflow
    | NONE => NONE

  fun fromString (s : string) : t option = StringCvt.scanString (scan StringCvt.HEX) s

  structure Order = Ordered (type t = t  val less = less)
  open Order
end
