(* Double-precision reals. *)
structure Real : REAL =
struct
  type real = real

  structure Math = Math

  open RealArithmetic

  fun toLarge (x : real) = x
  fun fromLarge _ (x : real) = x

  fun fmt format = RealFormat.fmt {single = false} format
  val toString = RealFormat.toString
  fun scan getc = RealDecimal.scan {single = false} getc
  fun fromString text = StringCvt.scanString scan text
  fun toDecimal x = RealDecimal.toDecimal {single = false} (x, class x)
  fun fromDecimal decimal = RealDecimal.fromDecimal {single = false} decimal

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

structure Real64 = Real
structure LargeReal = Real
