(* The vocabulary of formatting and scanning. *)
signature STRING_CVT =
sig
  datatype radix = BIN | OCT | DEC | HEX
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT
  type ('a, 'b) reader = 'b -> ('a * 'b) option
  type cs

  val padLeft : char -> int -> string -> string
  val padRight : char -> int -> string -> string
  val splitl : (char -> bool) -> (char, 'a) reader -> 'a -> string * 'a
  val takel : (char -> bool) -> (char, 'a) reader -> 'a -> string
  val dropl : (char -> bool) -> (char, 'a) reader -> 'a -> 'a
  val skipWS : (char, 'a) reader -> 'a -> 'a
  val scanString : ((char, cs) reader -> ('a, cs) reader) -> string -> 'a option
end

structure StringCvt :> STRING_CVT =
struct
  datatype radix = BIN | OCT | DEC | HEX
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT
  type ('a, 'b) reader = 'b -> ('a * 'b) option
  type cs = int

  (* `width` copies of `pad`, with `s` written over them from `at`. *)
  fun padded (pad, width, s, at) =
    let val bytes = (Range.checkLength width; Prim.bytesFilled (width, pad))
    in RawString.copy (s, 0, bytes, at, size s); Prim.bytesFreeze bytes end

  fun padLeft pad width s = if width <= size s then s else padded (pad, width, s, width - size s)
  fun padRight pad width s = if width <= size s then s else padded (pad, width, s, 0)

  fun splitl test getc source =
    let
      fun loop (s, taken) =
        case getc s of
          SOME (c, rest) => if test c then loop (rest, c :: taken) else (taken, s)
        | NONE => (taken, s)
      val (taken, rest) = loop (source, [])
    in
      (implode (rev taken), rest)
    end

  fun takel test getc source = #1 (splitl test getc source)

  fun dropl test getc source =
    let
      fun loop s = case getc s of SOME (c, rest) => if test c then loop rest else s | NONE => s
    in
      loop source
    end

  fun skipWS getc source = dropl Ascii.isSpace getc source

  fun scanString scan s =
    let
      fun getc i = if i < size s then SOME (Prim.stringSubUnchecked (s, i), Range.next i) else NONE
    in
      case scan getc 0 of SOME (value, _ : cs) => SOME value | NONE => NONE
    end
end
