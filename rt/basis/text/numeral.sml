(* Reading and writing the digits of whole numbers. Every fixed size goes through 64 bits. *)
structure Numeral :
sig
  val base : StringCvt.radix -> int
  (* A character's value as a digit in a base, or ~1. *)
  val digit : int * char -> int
  (* Skips white space and an optional sign. True means negative. *)
  val sign : (char, 's) StringCvt.reader -> 's -> bool * 's
  (* Skips 0x or 0X, if a digit follows. *)
  val skipHexPrefix : (char, 's) StringCvt.reader -> 's -> 's

  (* These raise Overflow for a number that needs more than 64 bits. *)
  val scanSigned : StringCvt.radix -> (char, 's) StringCvt.reader -> (Prim.int64, 's) StringCvt.reader
  val scanUnsigned : StringCvt.radix -> (char, 's) StringCvt.reader -> (Prim.word64, 's) StringCvt.reader

  (* The value of a string of 1 to 18 decimal digits and nothing else, or ~1. *)
  val plainDigits : string -> int

  val formatSigned : StringCvt.radix * Prim.int64 -> string
  val formatUnsigned : StringCvt.radix * Prim.word64 -> string
end =
struct
  datatype radix = datatype StringCvt.radix

  fun base radix = case radix of BIN => 2 | OCT => 8 | DEC => 10 | HEX => 16

  fun widen (n : int) = Prim.wordToWord64 (Prim.cast n)
  fun narrow w : int = Prim.cast (Prim.word64ToWord w)

  fun digit (base, c) =
    let
      val value =
        if Ascii.isDigit c then ord c - ord #"0"
        else if Ascii.isAlpha c then ord (Ascii.toLower c) - ord #"a" + 10
        else base
    in
      if value < base then value else ~1
    end

  fun sign getc source =
    let
      val start = StringCvt.skipWS getc source
    in
      case getc start of
        SOME (#"~", rest) => (true, rest)
      | SOME (#"-", rest) => (true, rest)
      | SOME (#"+", rest) => (false, rest)
      | _ => (false, start)
    end

  (* Skips the first of the prefixes that is there and has a digit after it. *)
  fun skipPrefix (_, [], _, source) = source
    | skipPrefix (base, prefix :: others, getc, source) =
        let
          fun match (i, s) =
            case getc s of
              NONE => NONE
            | SOME (c, rest) =>
                if i = size prefix then (if digit (base, c) < 0 then NONE else SOME s)
                else if c = Prim.stringSub (prefix, i) then match (i + 1, rest)
                else NONE
        in
          case match (0, source) of SOME rest => rest | NONE => skipPrefix (base, others, getc, source)
        end

  fun skipHexPrefix getc source = skipPrefix (16, ["0x", "0X"], getc, source)

  fun scanDigits (base, getc, source) =
    let
      val factor = widen base
      val limit = 0wxFFFFFFFFFFFFFFFF div factor
      fun push (value, d) =
        let val pushed = value * factor + widen d
        in if value > limit orelse pushed < widen d then raise Overflow else pushed end
      fun loop (value, any, s) =
        let
          val (d, rest) = case getc s of SOME (c, rest) => (digit (base, c), rest) | NONE => (~1, s)
        in
          if d >= 0 then loop (push (value, d), true, rest) else if any then SOME (value, s) else NONE
        end
    in
      loop (0w0, false, source)
    end

  fun scanUnsigned radix getc source =
    let
      val prefixes = case radix of HEX => ["0wx", "0wX", "0x", "0X"] | _ => ["0w"]
    in
      scanDigits (base radix, getc, skipPrefix (base radix, prefixes, getc, StringCvt.skipWS getc source))
    end

  fun scanSigned radix getc source =
    let
      val (negative, unsigned) = sign getc source
      val digits = case radix of HEX => skipHexPrefix getc unsigned | _ => unsigned
      fun signed (magnitude : Prim.word64) : Prim.int64 =
        if magnitude > (if negative then 0wx8000000000000000 else 0wx7FFFFFFFFFFFFFFF) then raise Overflow
        else Prim.cast (if negative then 0w0 - magnitude else magnitude)
    in
      case scanDigits (base radix, getc, digits) of
        SOME (magnitude, rest) => SOME (signed magnitude, rest)
      | NONE => NONE
    end

  fun plainDigits s =
    let
      fun loop (i, value : word) =
        if i = size s then Prim.cast value
        else
          let val c = Prim.stringSubUnchecked (s, i)
          in if Ascii.isDigit c then loop (Range.next i, value * 0w10 + Prim.cast c - 0w48) else ~1 end
    in
      if Range.below (Range.previous (size s), 18) then loop (0, 0w0) else ~1
    end

  (* For a base that is two to the power `bits`. *)
  fun write (bits, negative, magnitude) =
    let
      fun measure (w, n) =
        let val rest = Prim.word64Shr (w, bits) in if rest = 0w0 then n else measure (rest, Range.next n) end
      val count = measure (magnitude, if negative then 2 else 1)
      val bytes = Prim.bytesNew count
      fun fill (w, i) =
        let
          val rest = Prim.word64Shr (w, bits)
          val digit = narrow (w - Prim.word64Shl (rest, bits))
        in
          Prim.bytesUpdateUnchecked (bytes, i, Prim.stringSubUnchecked ("0123456789ABCDEF", digit));
          if rest = 0w0 then () else fill (rest, Range.previous i)
        end
    in
      fill (magnitude, count - 1);
      if negative then Prim.bytesUpdateUnchecked (bytes, 0, #"~") else ();
      Prim.bytesFreeze bytes
    end

  val decimal = _import "eml_string_of_number" runtime : Prim.word64 * bool -> string;

  fun format (DEC, negative, magnitude) = decimal (magnitude, negative)
    | format (radix, negative, magnitude) = write (case radix of BIN => 0w1 | OCT => 0w3 | _ => 0w4, negative, magnitude)

  fun formatUnsigned (radix, w) = format (radix, false, w)

  fun formatSigned (radix, n : Prim.int64) =
    if n < 0 then format (radix, true, 0w0 - Prim.cast n) else format (radix, false, Prim.cast n)
end
