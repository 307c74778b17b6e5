(* Block operations on strings. None checks its range. *)
structure RawString =
struct
  fun copy (src : string, from : int, dst : Prim.bytes, to : int, n : int) : unit =
    Prim.bytesCopy (Prim.cast src, from, dst, to, n)

  val extract = _import "eml_string_extract" runtime : string * int * int -> string;
  val append = _import "eml_string_append" runtime : string * string -> string;
  val ofChar = _import "eml_string_of_char" runtime : char -> string;

  local
    (* Like an unbounded integer, the result is a string or is tagged. *)
    val joinOrFail = _import "eml_string_join" runtime : string * string list * int -> Prim.intinf;
  in
    (* Raises Size. *)
    fun join (_ : string, [] : string list) : string = ""
      | join (separator, parts) =
          let val joined = joinOrFail (separator, parts, Prim.maxLength)
          in if Prim.isTagged joined then raise Size else Prim.cast joined end
  end

  (* The first index from a start that holds the character, or the length. *)
  val find = _import "eml_string_find" : string * int * char -> int;
  (* How far into a range of the second string the first stands, or the range's length. *)
  val search = _import "eml_string_search" : string * string * int * int -> int;
  (* Compares so many characters, from a start in each string: negative, zero or positive. *)
  val compare = _import "eml_string_compare_ranges" : string * int * string * int * int -> int;

  (* The parts of a range between its delimiters, each made by `cut`. *)
  fun pieces (cut : string * int * int -> 'a, keepEmpty : bool, isDelimiter : char -> bool, (s, first, n)) : 'a list =
    let
      val stop = Prim.intAddUnchecked (first, n)
      fun endOf i = if i = stop orelse isDelimiter (Prim.stringSubUnchecked (s, i)) then i else endOf (Range.next i)
      fun from start =
        if start > stop then []
        else
          let val i = endOf start
          in
            if keepEmpty orelse start < i then cut (s, start, Prim.intSubUnchecked (i, start)) :: from (Range.next i)
            else from (Range.next i)
          end
    in
      from first
    end

  (* Whether all of `part` stands in `s` from `start`. *)
  fun standsAt (part : string, s : string, start : int) : bool =
    let
      fun loop i =
        i = Prim.stringLength part
        orelse Prim.stringSubUnchecked (part, i) = Prim.stringSubUnchecked (s, Prim.intAddUnchecked (start, i))
               andalso loop (Range.next i)
    in
      loop 0
    end
end
