(* Converts unbounded integers to and from digits. A long number is split in two by a power of the base, so
   both directions are subquadratic. *)
structure IntInfText :
sig
  val fmt : StringCvt.radix -> Prim.intinf -> string
  val scan : StringCvt.radix -> (char, 's) StringCvt.reader -> (Prim.intinf, 's) StringCvt.reader
end =
struct
  type big = Prim.intinf

  val toDigits = _import "eml_intinf_to_digits" runtime : big * int * int -> string;
  val fromDigits = _import "eml_intinf_from_digits" runtime : string * int * int * int -> big;

  (* The most digits that are converted without splitting. *)
  val piece = 600

  (* The pairs of a width and base ^ width, doubling from `piece` and widest first, that split a number of
     `digits` digits. *)
  fun splitters (base : int, digits : int) : (int * big) list =
    let
      fun extend (width, power, found) =
        if 2 * width >= digits then (width, power) :: found
        else extend (2 * width, power * power, (width, power) :: found)
    in
      if digits <= piece then [] else extend (piece, IntInfArithmetic.pow (Int.toLarge base, piece), [])
    end

  fun format (radix : StringCvt.radix, n : big) : string =
    let
      val base = Numeral.base radix
      (* Prepends the digits of `n`, padded with zeros to `least`. *)
      fun write (n, least, [], rest) = toDigits (n, base, least) :: rest
        | write (n, least, (width, power) :: narrower, rest) =
            if n < power then write (n, least, narrower, rest)
            else
              let val (high, low) = IntInfArithmetic.quotRem (n, power)
              in write (high, Int.max (least - width, 1), narrower, write (low, width, narrower, rest))
              end
      val tenthsOfBitsPerDigit = case base of 2 => 10 | 8 => 30 | 10 => 33 | _ => 40
      val mostDigits = IntInfArithmetic.bitLength n * 10 div tenthsOfBitsPerDigit + 1
      val digits = write (abs n, 1, splitters (base, mostDigits), [])
    in
      String.concat (if n < 0 then "~" :: digits else digits)
    end

  fun fmt radix (n : big) = if Prim.isTagged n then Int.fmt radix (Prim.cast n) else format (radix, n)

  fun parse (base : int, digits : string) : big =
    let
      fun read (start, count, []) = fromDigits (digits, start, count, base)
        | read (start, count, (width, power) :: narrower) =
            if count <= width then read (start, count, narrower)
            else read (start, count - width, narrower) * power + read (start + count - width, width, narrower)
    in
      read (0, size digits, splitters (base, size digits))
    end

  fun scan radix getc source =
    let
      val base = Numeral.base radix
      val (negative, source) = Numeral.sign getc source
      val source = if base = 16 then Numeral.skipHexPrefix getc source else source
    in
      case StringCvt.splitl (fn c => Numeral.digit (base, c) >= 0) getc source of
        ("", _) => NONE
      | (digits, rest) => let val n = parse (base, digits) in SOME (if negative then ~n else n, rest) end
    end
end
