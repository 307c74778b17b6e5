(* Booleans. *)
signature BOOL =
sig
  datatype bool = datatype bool

  val not : bool -> bool
  val toString : bool -> string
  val scan : (char, 'a) StringCvt.reader -> (bool, 'a) StringCvt.reader
  val fromString : string -> bool option
end

structure Bool : BOOL =
struct
  datatype bool = datatype bool

  val not = not

  fun toString b = if b then "true" else "false"

  fun scan getc source =
    let
      fun expect (value, [], s) = SOME (value, s)
        | expect (value, letter :: letters, s) =
            case getc s of
              SOME (c, rest) => if Ascii.toLower c = letter then expect (value, letters, rest) else NONE
            | NONE => NONE
      val start = StringCvt.skipWS getc source
    in
      case expect (true, explode "true", start) of
        NONE => expect (false, explode "false", start)
      | found => found
    end

  fun fromString s = StringCvt.scanString scan s
end
