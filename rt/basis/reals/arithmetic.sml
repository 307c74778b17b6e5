(* The operations of Real that involve no text. *)
structure RealArithmetic =
struct
  local
    open RealKinds

    val mantissa = _import "eml_real_mantissa" : real -> real;
    val exponent = _import "eml_real_exponent" : real -> int;
    val scale = _import "eml_real_scale" : real * int -> real;
    val next = _import "nextafter" : real * real -> real;
    val shiftLeft = _import "eml_intinf_shift_left" runtime : Prim.intinf * int -> Prim.intinf;
    val largeToReal = _import "eml_intinf_to_real" runtime : Prim.intinf -> real;

    val signMask : Prim.word64 = 0wx8000000000000000
    val magnitudeMask : Prim.word64 = 0wx7FFFFFFFFFFFFFFF
    fun masked (x : real, mask : Prim.word64) : Prim.word64 = Prim.word64And (Prim.realToBits x, mask)
  in
    val radix : int = 2
    val precision : int = 53
    val maxFinite : real = 1.7976931348623157E308
    val minNormalPos : real = 2.2250738585072014E~308
    val minPos : real = Prim.realFromBits 0w1
    val posInf : real = Prim.realFromBits 0wx7FF0000000000000
    val negInf : real = Prim.realFromBits 0wxFFF0000000000000

    val == : real * real -> bool = Prim.realEqual
    fun != (x : real, y : real) : bool = not (== (x, y))
    fun isNan (x : real) : bool = != (x, x)
    fun unordered (x : real, y : real) : bool = isNan x orelse isNan y
    fun ?= (x : real, y : real) : bool = not (x < y orelse y < x)
    fun isFinite (x : real) : bool = abs x <= maxFinite
    fun isNormal (x : real) : bool = isFinite x andalso abs x >= minNormalPos

    fun class (x : real) : float_class =
      if isNormal x then NORMAL
      else if == (x, 0.0) then ZERO
      else if isFinite x then SUBNORMAL
      else if isNan x then NAN
      else INF

    fun compare (x : real, y : real) : order =
      if x < y then General.LESS
      else if y < x then General.GREATER
      else if == (x, y) then General.EQUAL
      else raise Unordered
    fun compareReal (x : real, y : real) : real_order =
      if x < y then LESS else if y < x then GREATER else if == (x, y) then EQUAL else UNORDERED
    fun min (x : real, y : real) : real = if x <= y orelse isNan y then x else y
    fun max (x : real, y : real) : real = if x >= y orelse isNan y then x else y

    fun sign (x : real) : int = if x > 0.0 then 1 else if x < 0.0 then ~1 else if isNan x then raise Domain else 0
    fun signBit (x : real) : bool = Prim.realToBits x >= signMask
    fun sameSign (x : real, y : real) : bool = signBit x = signBit y
    fun copySign (x : real, y : real) : real =
      Prim.realFromBits (Prim.word64Or (masked (x, magnitudeMask), masked (y, signMask)))

    val rem = _import "fmod" : real * real -> real;
    val *+ = _import "fma" : real * real * real -> real;
    fun *- (x : real, y : real, z : real) : real = *+ (x, y, ~z)
    fun nextAfter (x : real, towards : real) : real =
      if isFinite x orelse isNan towards then next (x, towards) else x
    fun checkFloat (x : real) : real = if isFinite x then x else if isNan x then raise Div else raise Overflow

    val realFloor = _import "floor" : real -> real;
    val realCeil = _import "ceil" : real -> real;
    val realTrunc = _import "trunc" : real -> real;
    val realRound = _import "eml_real_round" : real -> real;

    fun toManExp (x : real) : {man : real, exp : int} = {man = mantissa x, exp = exponent x}
    fun fromManExp {man : real, exp : int} : real = scale (man, exp)
    fun split (x : real) : {whole : real, frac : real} =
      let val whole = realTrunc x
      in {whole = whole, frac = copySign (if == (x, whole) then 0.0 else x - whole, x)}
      end
    fun realMod (x : real) : real = #frac (split x)

    val floor : real -> int = floor
    val ceil : real -> int = ceil
    val trunc : real -> int = trunc
    val round : real -> int = round
    val fromInt : int -> real = real

    fun toInt (mode : rounding_mode) (x : real) : int =
      case mode of TO_NEAREST => round x | TO_NEGINF => floor x | TO_POSINF => ceil x | TO_ZERO => trunc x

    (* A real too large for an `int` is a whole number, so the mode does not matter. *)
    fun toLargeInt (mode : rounding_mode) (x : real) : Prim.intinf =
      if abs x < 1E18 orelse not (isFinite x) then Int.toLarge (toInt mode x)
      else shiftLeft (Int.toLarge (trunc (scale (mantissa x, precision))), exponent x - precision)
    fun fromLargeInt (n : Prim.intinf) : real = if Prim.isTagged n then real (Prim.cast n) else largeToReal n
  end
end
