(* The default words, of 63 bits. *)
structure Word : WORD =
struct
  type word = word

  val wordSize = 63

  fun fromInt (n : int) : word = Prim.cast n
  fun toIntX (w : word) : int = Prim.cast w
  fun toInt w = if toIntX w < 0 then raise Overflow else toIntX w
  fun toLargeInt w = Wide.unsignedToLarge (Prim.wordToWord64 w)
  fun toLargeIntX (w : word) : LargeInt.int = Prim.cast w

  val andb = Prim.wordAnd
  val orb = Prim.wordOr
  val xorb = Prim.wordXor
  fun notb w = xorb (w, 0wx7FFFFFFFFFFFFFFF)
  fun << (w, n) = if n < 0w63 then Prim.wordShl (w, n) else 0w0
  fun >> (w, n) = if n < 0w63 then Prim.wordShr (w, n) else 0w0
  fun ~>> (w, n) = Prim.wordSar (w, if n < 0w63 then n else 0w62)
  fun ~ (w : word) = 0w0 - w

  structure Common =
    FixedWordCommon
      (type t = word
       fun less (a : t, b) = a < b
       val toLarge = Prim.wordToWord64
       val toLargeX = Prim.wordToWord64X
       val fromLarge = Prim.word64ToWord)
  open Common

  val op + : word * word -> word = op +
  val op - : word * word -> word = op -
  val op * : word * word -> word = op *
  val op div : word * word -> word = op div
  val op mod : word * word -> word = op mod
end

structure Word63 = Word
