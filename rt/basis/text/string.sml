(* Strings of eight-bit characters. *)
signature STRING =
sig
  eqtype string
  eqtype char

  val maxSize : int
  val size : string -> int
  val sub : string * int -> char
  val extract : string * int * int option -> string
  val substring : string * int * int -> string
  val ^ : string * string -> string
  val concat : string list -> string
  val concatWith : string -> string list -> string
  val str : char -> string
  val implode : char list -> string
  val explode : string -> char list
  val map : (char -> char) -> string -> string
  val translate : (char -> string) -> string -> string
  val tokens : (char -> bool) -> string -> string list
  val fields : (char -> bool) -> string -> string list
  val isPrefix : string -> string -> bool
  val isSubstring : string -> string -> bool
  val isSuffix : string -> string -> bool
  val compare : string * string -> order
  val collate : (char * char -> order) -> string * string -> order
  val < : string * string -> bool
  val <= : string * string -> bool
  val > : string * string -> bool
  val >= : string * string -> bool
  val toString : string -> String.string
  val scan : (Char.char, 'a) StringCvt.reader -> (string, 'a) StringCvt.reader
  val fromString : String.string -> string option
  val toCString : string -> String.string
  val fromCString : String.string -> string option
end

structure String : STRING =
struct
  type string = string
  type char = char

  val maxSize = Prim.maxLength
  val size = size
  val sub = Prim.stringSub
  val substring = substring
  val op ^ = op ^
  val concat = concat
  val str = str
  val implode = implode
  val explode = explode
  val map = CharVector.map
  val collate = CharVector.collate

  fun extract (s, start, count) = RawString.extract (s, start, Range.count (size s, start, count))

  fun concatWith separator parts = RawString.join (separator, parts)

  fun translate f s = Substring.translate f (Substring.full s)
  fun tokens isDelimiter s = RawString.pieces (RawString.extract, false, isDelimiter, (s, 0, size s))
  fun fields isDelimiter s = RawString.pieces (RawString.extract, true, isDelimiter, (s, 0, size s))
  fun isPrefix part s = size part <= size s andalso RawString.standsAt (part, s, 0)
  fun isSuffix part s = size part <= size s andalso RawString.standsAt (part, s, size s - size part)
  fun isSubstring part s = Substring.isSubstring part (Substring.full s)

  fun compare (a : string, b) = if a < b then LESS else if a <= b then EQUAL else GREATER

  fun isPlain c = Ascii.isPrint c andalso c <> #"\\" andalso c <> #"\""
  fun toString s = if CharVector.all isPlain s then s else translate Escape.toML s
  fun toCString s = translate Escape.toC s

  (* As many characters as there are. To read none is a failure, except at the end of the input. *)
  fun scanWith scanChar getc source =
    let
      fun loop (s, chars) =
        case scanChar getc s of
          SOME (c, rest) => loop (rest, c :: chars)
        | NONE => if null chars andalso isSome (getc s) then NONE else SOME (implode (rev chars), s)
    in
      loop (source, [])
    end

  fun scan getc source =
    case Escape.skipGaps getc source of
      SOME rest => SOME (getOpt (scanWith Escape.scanML getc rest, ("", rest)))
    | NONE => scanWith Escape.scanML getc source

  fun fromString s = StringCvt.scanString scan s
  fun fromCString s = StringCvt.scanString (scanWith Escape.scanC) s

  val op < : string * string -> bool = op <
  val op <= : string * string -> bool = op <=
  val op > : string * string -> bool = op >
  val op >= : string * string -> bool = op >=
end
