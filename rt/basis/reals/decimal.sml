(* Converts reals of either precision to and from lists of digits, and so reads them from text. *)
structure RealDecimal :
sig
  val toDecimal : {single : bool} -> real * IEEEReal.float_class -> IEEEReal.decimal_approx
  val fromDecimal : {single : bool} -> IEEEReal.decimal_approx -> real option
  val scan : {single : bool} -> (char, 's) StringCvt.reader -> (real, 's) StringCvt.reader
end =
struct
  val read = _import "eml_real_read" : string * bool -> real;

  fun toDecimal precision (x, class) =
    let val {digits, exp, ...} = valOf (IEEEReal.fromString (RealFormat.fmt precision StringCvt.EXACT x))
    in {class = class, sign = RealArithmetic.signBit x, digits = digits, exp = exp}
    end

  (* The sign goes into the text, because a directed rounding depends on it. *)
  fun finite (single : bool, sign : bool, digits : int list, exp : int) : real =
    let val power = Int.max (exp, ~1000000) - length digits
    in
      read
        ( String.concat
            [ if sign then "-0" else "0", implode (map (fn digit => chr (ord #"0" + digit)) digits)
            , if power < 0 then "e-" else "e", Int.toString (abs power) ]
        , single )
    end

  fun value {single} ({class, sign, digits, exp} : IEEEReal.decimal_approx) : real =
    let fun signed x = RealArithmetic.copySign (x, if sign then ~1.0 else 1.0)
    in
      case class of
        IEEEReal.NAN => signed (Prim.realFromBits 0wx7FF8000000000000)
      | IEEEReal.INF => signed RealArithmetic.posInf
      | IEEEReal.ZERO => signed 0.0
      | _ => finite (single, sign, digits, exp)
    end

  (* Unlike `scan`, this rounds to nearest in every mode, so that it always inverts `toDecimal`. *)
  fun fromDecimal precision (decimal : IEEEReal.decimal_approx) =
    if List.all (fn digit => digit >= 0 andalso digit <= 9) (#digits decimal) then
      let val mode = IEEEReal.getRoundingMode ()
      in
        IEEEReal.setRoundingMode IEEEReal.TO_NEAREST;
        SOME (value precision decimal) before IEEEReal.setRoundingMode mode
      end
    else NONE

  fun scan precision getc source =
    Option.map (fn (decimal, rest) => (value precision decimal, rest)) (IEEEReal.scan getc source)
end
