(* Conversions between the 64-bit types, `int` and unbounded integers. *)
structure Wide =
struct
  fun fromInt (n : int) : Prim.int64 = Prim.cast (Prim.wordToWord64X (Prim.cast n))

  fun toInt (n : Prim.int64) : int =
    let val low : int = Prim.cast (Prim.word64ToWord (Prim.cast n))
    in if fromInt low = n then low else raise Overflow end

  local
    val half : Prim.intinf = 0x100000000
    fun small (w : Prim.word64) : Prim.intinf = Prim.cast (Prim.word64ToWord w)
    fun bits (n : Prim.intinf) : Prim.word64 = Prim.wordToWord64X (Prim.cast n)
    fun join (high, w) = small high * half + small (Prim.word64And (w, 0wxFFFFFFFF))
  in
    fun unsignedToLarge (w : Prim.word64) : Prim.intinf =
      if w < 0wx4000000000000000 then small w else join (Prim.word64Shr (w, 0w32), w)

    fun signedToLarge (w : Prim.word64) : Prim.intinf =
      if bits (small w) = w then small w else join (Prim.word64Sar (w, 0w32), w)

    (* The low 64 bits, in two's complement. *)
    fun truncate (n : Prim.intinf) : Prim.word64 =
      if Prim.isTagged n then bits n else (_import "eml_intinf_low_bits" runtime : Prim.intinf -> Prim.word64;) n
  end
end
