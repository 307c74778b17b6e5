(* Characters of eight bits. *)
signature CHAR =
sig
  eqtype char
  eqtype string

  val minChar : char
  val maxChar : char
  val maxOrd : int
  val ord : char -> int
  val chr : int -> char
  val succ : char -> char
  val pred : char -> char
  val compare : char * char -> order
  val < : char * char -> bool
  val <= : char * char -> bool
  val > : char * char -> bool
  val >= : char * char -> bool
  val contains : string -> char -> bool
  val notContains : string -> char -> bool
  val isAscii : char -> bool
  val toLower : char -> char
  val toUpper : char -> char
  val isAlpha : char -> bool
  val isAlphaNum : char -> bool
  val isCntrl : char -> bool
  val isDigit : char -> bool
  val isGraph : char -> bool
  val isHexDigit : char -> bool
  val isLower : char -> bool
  val isPrint : char -> bool
  val isSpace : char -> bool
  val isPunct : char -> bool
  val isUpper : char -> bool
  val toString : char -> String.string
  val scan : (Char.char, 'a) StringCvt.reader -> (char, 'a) StringCvt.reader
  val fromString : String.string -> char option
  val toCString : char -> String.string
  val fromCString : String.string -> char option
end

structure Char : CHAR =
struct
  type char = char
  type string = string

  val minChar = #"\000"
  val maxChar = #"\255"
  val maxOrd = 255
  val ord = ord
  val chr = chr

  fun succ c = chr (ord c + 1)
  fun pred c = chr (ord c - 1)

  fun contains s c =
    let fun loop i = i < size s andalso (Prim.stringSubUnchecked (s, i) = c orelse loop (Range.next i))
    in loop 0 end

  fun notContains s c = not (contains s c)

  val toString = Escape.toML
  val toCString = Escape.toC
  val scan = Escape.scanML
  fun fromString s = StringCvt.scanString scan s
  fun fromCString s = StringCvt.scanString Escape.scanC s

  structure Order = Ordered (type t = char  fun less (a : t, b) = a < b)
  open Ascii Order
end
