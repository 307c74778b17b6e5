(* The classes and cases of characters. Codes above 127 are in no class. *)
structure Ascii =
struct
  fun between (low : char, high : char, c : char) : bool =
    Range.below (Prim.intSubUnchecked (ord c, ord low), ord high - ord low + 1)

  fun isAscii (c : char) : bool = c <= #"\127"
  fun isUpper (c : char) : bool = between (#"A", #"Z", c)
  fun isLower (c : char) : bool = between (#"a", #"z", c)
  fun isDigit (c : char) : bool = between (#"0", #"9", c)
  fun isAlpha (c : char) : bool = isLower c orelse isUpper c
  fun isAlphaNum (c : char) : bool = isAlpha c orelse isDigit c
  fun isHexDigit (c : char) : bool = isDigit c orelse between (#"a", #"f", c) orelse between (#"A", #"F", c)
  fun isGraph (c : char) : bool = between (#"!", #"~", c)
  fun isPrint (c : char) : bool = between (#" ", #"~", c)
  fun isPunct (c : char) : bool = isGraph c andalso not (isAlphaNum c)
  fun isCntrl (c : char) : bool = c < #" " orelse c = #"\127"
  fun isSpace (c : char) : bool = c = #" " orelse between (#"\t", #"\r", c)

  fun toLower (c : char) : char = if isUpper c then Prim.cast (ord c + 32) else c
  fun toUpper (c : char) : char = if isLower c then Prim.cast (ord c - 32) else c
end
