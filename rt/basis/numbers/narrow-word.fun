(* Words that are narrower than `word`, held in one with the upper bits clear. *)
functor NarrowWord (eqtype word  val wordSize : int  val mask : Word.word) : WORD =
struct
  type word = word

  val wordSize = wordSize

  fun widen (w : word) : Word.word = Prim.cast w
  fun exact (w : Word.word) : word = Prim.cast w
  fun wrap w = exact (Word.andb (w, mask))

  fun signExtend w =
    let val spare = Word.fromInt (Word.wordSize - wordSize) in Prim.wordSar (Prim.wordShl (widen w, spare), spare) end

  fun fromInt n = wrap (Word.fromInt n)
  fun toInt w = Word.toIntX (widen w)
  fun toIntX w = Word.toIntX (signExtend w)
  fun toLargeInt w = Int.toLarge (toInt w)
  fun toLargeIntX w = Int.toLarge (toIntX w)

  fun andb (a, b) = exact (Word.andb (widen a, widen b))
  fun orb (a, b) = exact (Word.orb (widen a, widen b))
  fun xorb (a, b) = exact (Word.xorb (widen a, widen b))
  fun notb w = exact (Word.xorb (widen w, mask))
  fun << (w, n) = wrap (Word.<< (widen w, n))
  fun >> (w, n) = exact (Word.>> (widen w, n))
  fun ~>> (w, n) = wrap (Word.~>> (signExtend w, n))
  fun ~ w = wrap (Word.~ (widen w))

  structure Common =
    FixedWordCommon
      (type t = word
       fun less (a, b) = widen a < widen b
       fun toLarge w = Word.toLarge (widen w)
       fun toLargeX w = Word.toLargeX (signExtend w)
       fun fromLarge w = wrap (Word.fromLarge w))
  open Common

  val op + : word * word -> word = Prim.add
  val op - : word * word -> word = Prim.subtract
  val op * : word * word -> word = Prim.multiply
  fun a div b = exact (Word.div (widen a, widen b))
  fun a mod b = exact (Word.mod (widen a, widen b))
end
