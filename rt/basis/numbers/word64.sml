(* Words of 64 bits, the widest. *)
structure Word64 : WORD =
struct
  type word = Prim.word64

  val wordSize = 64

  fun fromInt n : word = Prim.cast (Wide.fromInt n)
  fun toIntX (w : word) = Wide.toInt (Prim.cast w)
  fun toInt (w : word) : int = if w < 0wx4000000000000000 then Prim.cast (Prim.word64ToWord w) else raise Overflow
  val toLargeInt = Wide.unsignedToLarge
  val toLargeIntX = Wide.signedToLarge

  val andb = Prim.word64And
  val orb = Prim.word64Or
  val xorb = Prim.word64Xor
  fun notb w = xorb (w, 0wxFFFFFFFFFFFFFFFF)
  fun << (w, n) = if n < 0w64 then Prim.word64Shl (w, n) else 0w0
  fun >> (w, n) = if n < 0w64 then Prim.word64Shr (w, n) else 0w0
  fun ~>> (w, n) = Prim.word64Sar (w, if n < 0w64 then n else 0w63)
  fun ~ (w : word) = 0w0 - w

  structure Common =
    FixedWordCommon
      (type t = word
       fun less (a : t, b) = a < b
       fun toLarge (w : t) = w
       val toLargeX = toLarge
       val fromLarge = toLarge)
  open Common

  val op + : word * word -> word = op +
  val op - : word * word -> word = op -
  val op * : word * word -> word = op *
  val op div : word * word -> word = op div
  val op mod : word * word -> word = op mod
end

structure LargeWord = Word64
structure SysWord = Word64
