(* Writes reals of either precision as text. *)
structure RealFormat :
sig
  (* `single` says that the number came from a Real32.real, which needs fewer digits to be exact. *)
  val fmt : {single : bool} -> StringCvt.realfmt -> real -> string
  val toString : real -> string
end =
struct
  val scientific = _import "eml_real_scientific" runtime : real * int -> string;
  val fixed = _import "eml_real_fixed" runtime : real * int -> string;
  val general = _import "eml_real_general" runtime : real * int -> string;
  val shortest = _import "eml_real_exact" runtime : real * bool -> string;

  fun orSpecial (finite : real -> string) (x : real) : string =
    if RealArithmetic.isFinite x then finite x else if x > 0.0 then "inf" else if x < 0.0 then "~inf" else "nan"

  fun exact (x : real, single : bool) : string =
    if abs x > 0.0 then shortest (x, single) else if RealArithmetic.signBit x then "~0.0" else "0.0"

  (* The digits before the point, the sign and the exponent must fit in the string too. *)
  fun places (requested : int option) : int =
    case requested of
      NONE => 6
    | SOME n => if n < 0 orelse n > String.maxSize - 400 then raise Size else n

  fun significant (requested : int option) : int =
    case requested of
      NONE => 12
    | SOME n => if n < 1 then raise Size else n

  fun fmt {single} format =
    orSpecial
      (case format of
         StringCvt.SCI n => let val n = places n in fn x => scientific (x, n) end
       | StringCvt.FIX n => let val n = places n in fn x => fixed (x, n) end
       | StringCvt.GEN n => let val n = significant n in fn x => general (x, n) end
       | StringCvt.EXACT => (fn x => exact (x, single)))

  fun toString x = orSpecial (fn x => general (x, significant NONE)) x
end
