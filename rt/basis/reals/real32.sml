(* Single-precision reals. Widening is exact, so most operations are those of Real, rounded once at the end. *)
structure Real32 : REAL =
struct
  type real = Prim.real32

  val wide = Prim.real32ToReal
  val narrow = Prim.realToReal32
  fun both (x, y) = (wide x, wide y)

  structure Math =
  struct
    type real = real

    val pi : real = 3.14159265358979
    val e : real = 2.71828182845905
    val sqrt = Prim.real32Sqrt
    fun sin x = narrow (Math.sin (wide x))
    fun cos x = narrow (Math.cos (wide x))
    fun tan x = narrow (Math.tan (wide x))
    fun asin x = narrow (Math.asin (wide x))
    fun acos x = narrow (Math.acos (wide x))
    fun atan x = narrow (Math.atan (wide x))
    fun exp x = narrow (Math.exp (wide x))
    fun ln x = narrow (Math.ln (wide x))
    fun log10 x = narrow (Math.log10 (wide x))
    fun sinh x = narrow (Math.sinh (wide x))
    fun cosh x = narrow (Math.cosh (wide x))
    fun tanh x = narrow (Math.tanh (wide x))
    fun atan2 pair = narrow (Math.atan2 (both pair))
    fun pow pair = narrow (Math.pow (both pair))
  end

  val radix = 2
  val precision = 24
  val maxFinite = Prim.real32FromBits 0wx7F7FFFFF
  val minNormalPos = Prim.real32FromBits 0wx00800000
  val minPos = Prim.real32FromBits 0wx00000001
  val posInf = Prim.real32FromBits 0wx7F800000
  val negInf = Prim.real32FromBits 0wxFF800000

  fun == pair = Real.== (both pair)
  fun != pair = Real.!= (both pair)
  fun ?= pair = Real.?= (both pair)
  fun unordered pair = Real.unordered (both pair)
  fun compare pair = Real.compare (both pair)
  fun compareReal pair = Real.compareReal (both pair)
  fun sameSign pair = Real.sameSign (both pair)
  fun min pair = narrow (Real.min (both pair))
  fun max pair = narrow (Real.max (both pair))
  fun rem pair = narrow (Real.rem (both pair))
  fun copySign pair = narrow (Real.copySign (both pair))

  fun isNan x = Real.isNan (wide x)
  fun isFinite x = Real.isFinite (wide x)
  fun sign x = Real.sign (wide x)
  fun signBit x = Real.signBit (wide x)
  fun floor x = Real.floor (wide x)
  fun ceil x = Real.ceil (wide x)
  fun trunc x = Real.trunc (wide x)
  fun round x = Real.round (wide x)
  fun toString x = Real.toString (wide x)
  fun realFloor x = narrow (Real.realFloor (wide x))
  fun realCeil x = narrow (Real.realCeil (wide x))
  fun realTrunc x = narrow (Real.realTrunc (wide x))
  fun realRound x = narrow (Real.realRound (wide x))
  fun realMod x = narrow (Real.realMod (wide x))
  fun checkFloat x = narrow (Real.checkFloat (wide x))

  fun isNormal x = isFinite x andalso abs x >= minNormalPos
  fun class x =
    case Real.class (wide x) of
      IEEEReal.NORMAL => if isNormal x then IEEEReal.NORMAL else IEEEReal.SUBNORMAL
    | other => other

  val *+ = _import "fmaf" : real * real * real -> real;
  fun *- (x, y, z : real) = *+ (x, y, ~z)
  val next = _import "nextafterf" : real * real -> real;
  fun nextAfter (x, towards) = if isFinite x orelse isNan towards then next (x, towards) else x

  fun toManExp x = let val {man, exp} = Real.toManExp (wide x) in {man = narrow man, exp = exp} end
  fun fromManExp {man, exp} = narrow (Real.fromManExp {man = wide man, exp = exp})
  fun split x = {whole = realTrunc x, frac = realMod x}

  fun toInt mode x = Real.toInt mode (wide x)
  fun toLargeInt mode x = Real.toLargeInt mode (wide x)
  (* Going through a double would round twice. *)
  val fromInt = Prim.intToReal32
  val fromLargeInt = _import "eml_intinf_to_real32" runtime : Prim.intinf -> real;

  val toLarge = wide
  val narrowIn = _import "eml_real_narrow" runtime : Real.real * IEEEReal.rounding_mode -> real;
  fun fromLarge mode x = narrowIn (x, mode)

  fun fmt format = RealFormat.fmt {single = true} format o wide
  fun scan getc source = Option.map (fn (x, rest) => (narrow x, rest)) (RealDecimal.scan {single = true} getc source)
  fun fromString text = StringCvt.scanString scan text
  fun toDecimal x = RealDecimal.toDecimal {single = true} (wide x, class x)
  fun fromDecimal decimal = Option.map narrow (RealDecimal.fromDecimal {single = true} decimal)

  val op + : real * real -> real = op +
  val op - : real * real -> real = op -
  val op * : real * real -> real = op *
  val op / : real * real -> real = op /
  val op < : real * real -> bool = op <
  val op <= : real * real -> bool = op <=
  val op > : real * real -> bool = op >
  val op >= : real * real -> bool = op >=
  val ~ : real -> real = ~
  val abs : real -> real = abs
end
