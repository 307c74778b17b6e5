(* Characters as they are written in the string constants of Standard ML and of C. *)
structure Escape :
sig
  val toML : char -> string
  val toC : char -> string
  (* Skips any gaps: white space between two backslashes. Gives NONE if there is no gap. *)
  val skipGaps : (char, 's) StringCvt.reader -> 's -> 's option
  (* Skips the gaps on both sides of the character too. *)
  val scanML : (char, 's) StringCvt.reader -> (char, 's) StringCvt.reader
  val scanC : (char, 's) StringCvt.reader -> (char, 's) StringCvt.reader
end =
struct
  (* The letters that name the codes from 7 up, in both languages. *)
  val letters = "abtnvfr"
  val firstLettered = 7

  fun escaped c = implode [#"\\", c]

  fun inDigits (base, c) =
    let fun place weight = chr (ord #"0" + ord c div weight mod base)
    in implode [#"\\", place (base * base), place base, place 1] end

  fun hasLetter c = Range.below (ord c - firstLettered, size letters)
  fun byLetter c = escaped (Prim.stringSub (letters, ord c - firstLettered))

  fun toML c =
    if c = #"\\" orelse c = #"\"" then escaped c
    else if Ascii.isPrint c then str c
    else if hasLetter c then byLetter c
    else if c < #" " then "\\^" ^ str (chr (ord c + ord #"@"))
    else inDigits (10, c)

  fun toC c =
    if c = #"\\" orelse c = #"\"" orelse c = #"?" orelse c = #"'" then escaped c
    else if Ascii.isPrint c then str c
    else if hasLetter c then byLetter c
    else inDigits (8, c)

  fun skipGaps getc source =
    let
      fun gap s =
        case getc s of
          SOME (#"\\", inside) =>
            (case getc inside of
               SOME (c, _) => if Ascii.isSpace c then close (StringCvt.skipWS getc inside) else NONE
             | NONE => NONE)
        | _ => NONE
      and close s = case getc s of SOME (#"\\", rest) => SOME rest | _ => NONE
      fun further s = case gap s of SOME rest => further rest | NONE => s
    in
      Option.map further (gap source)
    end

  (* A character code of `least` to `most` digits. *)
  fun scanCode (base, least, most, getc, source) =
    let
      fun finish (code, count, s) = if count < least then NONE else SOME (chr code, s)
      fun loop (code, count, s) =
        if code > 255 then NONE
        else
          case if count < most then getc s else NONE of
            NONE => finish (code, count, s)
          | SOME (c, rest) =>
              case Numeral.digit (base, c) of
                ~1 => finish (code, count, s)
              | d => loop (code * base + d, count + 1, rest)
    in
      loop (0, 0, source)
    end

  (* The escapes that the two languages share, from the character after the backslash. *)
  fun scanShared (getc, c, rest) =
    let
      fun lookUp i =
        if i = size letters then NONE
        else if Prim.stringSub (letters, i) = c then SOME (chr (firstLettered + i), rest)
        else lookUp (i + 1)
      fun control (key, s) = if Ascii.between (#"@", #"_", key) then SOME (chr (ord key - ord #"@"), s) else NONE
    in
      if c = #"\\" orelse c = #"\"" then SOME (c, rest)
      else if c = #"^" then Option.mapPartial control (getc rest)
      else lookUp 0
    end

  fun scanWith (scanEscape, getc, source) =
    case getc source of
      SOME (#"\\", escape) => Option.mapPartial (fn (c, rest) => scanEscape (escape, c, rest)) (getc escape)
    | SOME (c, rest) => if Ascii.isPrint c andalso c <> #"\"" then SOME (c, rest) else NONE
    | NONE => NONE

  fun scanML getc source =
    let
      fun scanEscape (escape, c, rest) =
        if Ascii.isDigit c then scanCode (10, 3, 3, getc, escape)
        else if c = #"u" then scanCode (16, 4, 4, getc, rest)
        else if c = #"U" then scanCode (16, 8, 8, getc, rest)
        else scanShared (getc, c, rest)
      fun pastGaps s = getOpt (skipGaps getc s, s)
    in
      Option.map (fn (c, rest) => (c, pastGaps rest)) (scanWith (scanEscape, getc, pastGaps source))
    end

  fun scanC getc source =
    let
      fun scanEscape (escape, c, rest) =
        if Ascii.isDigit c then scanCode (8, 1, 3, getc, escape)
        else if c = #"x" then scanCode (16, 1, Prim.maxLength, getc, rest)
        else if c = #"?" orelse c = #"'" then SOME (c, rest)
        else scanShared (getc, c, rest)
    in
      scanWith (scanEscape, getc, source)
    end
end
