(* The elementary functions, from the C library. *)
signature MATH =
sig
  type real

  val pi : real
  val e : real
  val sqrt : real -> real
  val sin : real -> real
  val cos : real -> real
  val tan : real -> real
  val asin : real -> real
  val acos : real -> real
  val atan : real -> real
  val atan2 : real * real -> real
  val exp : real -> real
  val pow : real * real -> real
  val ln : real -> real
  val log10 : real -> real
  val sinh : real -> real
  val cosh : real -> real
  val tanh : real -> real
end

structure Math : MATH =
struct
  type real = real

  val pi = 3.141592653589793
  val e = 2.718281828459045
  val sqrt = Prim.realSqrt
  val sin = _import "sin" : real -> real;
  val cos = _import "cos" : real -> real;
  val tan = _import "tan" : real -> real;
  val asin = _import "asin" : real -> real;
  val acos = _import "acos" : real -> real;
  val atan = _import "atan" : real -> real;
  val atan2 = _import "atan2" : real * real -> real;
  val exp = _import "exp" : real -> real;
  val pow = _import "eml_real_pow" : real * real -> real;
  val ln = _import "log" : real -> real;
  val log10 = _import "log10" : real -> real;
  val sinh = _import "sinh" : real -> real;
  val cosh = _import "cosh" : real -> real;
  val tanh = _import "tanh" : real -> real;
end
