(* The operations on unbounded integers beyond the overloaded ones. Small operands never reach C. *)
structure IntInfArithmetic =
struct
  local
    type big = Prim.intinf

    val largeQuot = _import "eml_intinf_quot" runtime : big * big -> big;
    val largeRem = _import "eml_intinf_rem" runtime : big * big -> big;
    val largeQuotRem = _import "eml_intinf_quot_rem" runtime : big * big -> big * big;
    val largeDivMod = _import "eml_intinf_div_mod" runtime : big * big -> big * big;
    val largeAnd = _import "eml_intinf_and" runtime : big * big -> big;
    val largeOr = _import "eml_intinf_or" runtime : big * big -> big;
    val largeXor = _import "eml_intinf_xor" runtime : big * big -> big;
    val largeShiftLeft = _import "eml_intinf_shift_left" runtime : big * word -> big;
    val largeShiftRight = _import "eml_intinf_shift_right" runtime : big * word -> big;

    fun small (n : big) : int = Prim.cast n
    fun bits (n : big) : word = Prim.cast n
    fun fromBits (w : word) : big = Prim.cast w
    fun bothSmall (a : big, b : big) : bool = Prim.isTagged a andalso Prim.isTagged b
    (* A positive divisor rules out both Div and Overflow. *)
    fun dividesInLine (a : big, b : big) : bool = bothSmall (a, b) andalso small b > 0
    fun divisor (n : big) : big = if n = 0 then raise Div else n

    (* No magnitude has more bits than the longest string. *)
    val mostBits : int = 8 * Prim.maxLength
  in
    (* Of the magnitude. *)
    val bitLength = _import "eml_intinf_bit_length" runtime : big -> int;
    val difference = _import "eml_intinf_compare" runtime : big * big -> int;

    fun compare (a : big, b : big) : order =
      if bothSmall (a, b) then Int.compare (small a, small b) else Int.compare (difference (a, b), 0)

    fun quot (a : big, b : big) : big =
      if dividesInLine (a, b) then Int.toLarge (Prim.intQuot (small a, small b)) else largeQuot (a, divisor b)
    fun rem (a : big, b : big) : big =
      if dividesInLine (a, b) then Int.toLarge (Prim.intRem (small a, small b)) else largeRem (a, divisor b)
    fun quotRem (a : big, b : big) : big * big =
      if bothSmall (a, b) then (quot (a, b), rem (a, b)) else largeQuotRem (a, divisor b)
    fun divMod (a : big, b : big) : big * big =
      if bothSmall (a, b) then (a div b, a mod b) else largeDivMod (a, divisor b)

    fun andb (a : big, b : big) : big =
      if bothSmall (a, b) then fromBits (Prim.wordAnd (bits a, bits b)) else largeAnd (a, b)
    fun orb (a : big, b : big) : big =
      if bothSmall (a, b) then fromBits (Prim.wordOr (bits a, bits b)) else largeOr (a, b)
    fun xorb (a : big, b : big) : big =
      if bothSmall (a, b) then fromBits (Prim.wordXor (bits a, bits b)) else largeXor (a, b)
    fun notb (a : big) : big = ~1 - a

    fun << (n : big, count : word) : big =
      if Prim.isTagged n andalso count < 0w63
         andalso Prim.wordSar (Prim.wordShl (bits n, count), count) = bits n
      then fromBits (Prim.wordShl (bits n, count))
      else if n = 0 then 0
      else if count > Word.fromInt mostBits then raise Size
      else largeShiftLeft (n, count)
    fun ~>> (n : big, count : word) : big =
      if Prim.isTagged n andalso count < 0w63 then fromBits (Prim.wordSar (bits n, count))
      else largeShiftRight (n, count)

    fun log2 (n : big) : int = if n > 0 then bitLength n - 1 else raise Domain

    fun pow (base : big, exponent : int) : big =
      let
        fun positive 1 = base
          | positive n =
              let val root = positive (n div 2) in if n mod 2 = 0 then root * root else root * root * base end
      in
        if exponent = 0 orelse base = 1 then 1
        else if base = ~1 then (if exponent mod 2 = 0 then 1 else ~1)
        else if base = 0 then (if exponent < 0 then raise Div else 0)
        else if exponent < 0 then 0
        else if exponent > mostBits div (bitLength base - 1) then raise Size
        else if base = 2 then << (1, Word.fromInt exponent)
        else positive exponent
      end
  end
end
