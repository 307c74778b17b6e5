(* What all the real types share: rounding modes, classes, and numbers as lists of decimal digits. *)
signature IEEE_REAL =
sig
  exception Unordered

  datatype real_order = LESS | EQUAL | GREATER | UNORDERED
  datatype float_class = NAN | INF | ZERO | NORMAL | SUBNORMAL
  datatype rounding_mode = TO_NEAREST | TO_NEGINF | TO_POSINF | TO_ZERO

  val setRoundingMode : rounding_mode -> unit
  val getRoundingMode : unit -> rounding_mode

  type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}

  val toString : decimal_approx -> string
  val scan : (char, 'a) StringCvt.reader -> (decimal_approx, 'a) StringCvt.reader
  val fromString : string -> decimal_approx option
end

structure IEEEReal : IEEE_REAL =
struct
  open RealKinds

  val setRoundingMode = _import "eml_real_set_rounding" runtime : rounding_mode -> unit;
  val getRoundingMode = _import "eml_real_get_rounding" runtime : unit -> rounding_mode;

  type decimal_approx = {class : float_class, sign : bool, digits : int list, exp : int}

  fun toString ({class, sign, digits, exp} : decimal_approx) =
    (if sign then "~" else "")
    ^ (case class of
         NAN => "nan"
       | INF => "inf"
       | ZERO => "0.0"
       | _ =>
           "0." ^ (if null digits then "0" else String.concat (map Int.toString digits))
           ^ (if exp = 0 then "" else "E" ^ Int.toString exp))

  fun dropZeros (0 :: digits) = dropZeros digits
    | dropZeros digits = digits

  (* An exponent stops growing here, where it is far beyond the range of any real. *)
  val hugeExponent = 100000000000000000

  fun scan getc source =
    let
      val (sign, source) = Numeral.sign getc source
      fun special class = {class = class, sign = sign, digits = [], exp = 0}

      fun skip accepts source =
        case getc source of
          SOME (c, rest) => if accepts c then SOME rest else NONE
        | NONE => NONE
      fun letter c = skip (fn found => Char.toLower found = c)
      fun word text source = foldl (fn (c, rest) => Option.mapPartial (letter c) rest) (SOME source) (explode text)

      (* Adds a run of digits to the front of `found`, so that they come out backwards. *)
      fun digits (found, count, source) =
        case getc source of
          SOME (c, rest) =>
            if Char.isDigit c then digits (ord c - ord #"0" :: found, count + 1, rest) else (found, count, source)
        | NONE => (found, count, source)

      fun fraction (whole, source) =
        case Option.map (fn rest => digits (whole, 0, rest)) (letter #"." source) of
          SOME (found, places, rest) => if places > 0 then (found, places, rest) else (whole, 0, source)
        | NONE => (whole, 0, source)

      fun exponent source =
        case letter #"e" source of
          NONE => (0, source)
        | SOME rest =>
            let
              val (negative, rest) =
                case skip (fn c => c = #"~" orelse c = #"-") rest of
                  SOME rest => (true, rest)
                | NONE => (false, getOpt (letter #"+" rest, rest))
              val (found, count, rest) = digits ([], 0, rest)
              val value = foldr (fn (digit, n) => Int.min (10 * n + digit, hugeExponent)) 0 found
            in
              if count = 0 then (0, source) else (if negative then ~value else value, rest)
            end

      fun number (backwards, places, power) =
        case dropZeros (rev (dropZeros backwards)) of
          [] => special ZERO
        | significant =>
            if abs power = hugeExponent then special (if power > 0 then INF else ZERO)
            else
              { class = NORMAL, sign = sign, digits = significant
              , exp = length (dropZeros (rev backwards)) - places + power }

      fun named (name, class, otherwise) =
        case word name source of
          SOME rest => SOME (special class, rest)
        | NONE => otherwise ()

      val (whole, _, rest) = digits ([], 0, source)
    in
      case fraction (whole, rest) of
        ([], _, _) => named ("infinity", INF, fn () => named ("inf", INF, fn () => named ("nan", NAN, fn () => NONE)))
      | (backwards, places, rest) =>
          let val (power, rest) = exponent rest in SOME (number (backwards, places, power), rest) end
    end

  fun fromString text = StringCvt.scanString scan text
end
