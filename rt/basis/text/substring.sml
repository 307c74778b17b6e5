(* Parts of strings, taken without copying. *)
signature SUBSTRING =
sig
  type substring
  eqtype char
  eqtype string

  val sub : substring * int -> char
  val size : substring -> int
  val base : substring -> string * int * int
  val extract : string * int * int option -> substring
  val substring : string * int * int -> substring
  val full : string -> substring
  val string : substring -> string
  val isEmpty : substring -> bool
  val getc : substring -> (char * substring) option
  val first : substring -> char option
  val triml : int -> substring -> substring
  val trimr : int -> substring -> substring
  val slice : substring * int * int option -> substring
  val concat : substring list -> string
  val concatWith : string -> substring list -> string
  val explode : substring -> char list
  val isPrefix : string -> substring -> bool
  val isSubstring : string -> substring -> bool
  val isSuffix : string -> substring -> bool
  val compare : substring * substring -> order
  val collate : (char * char -> order) -> substring * substring -> order
  val splitl : (char -> bool) -> substring -> substring * substring
  val splitr : (char -> bool) -> substring -> substring * substring
  val splitAt : substring * int -> substring * substring
  val dropl : (char -> bool) -> substring -> substring
  val dropr : (char -> bool) -> substring -> substring
  val takel : (char -> bool) -> substring -> substring
  val taker : (char -> bool) -> substring -> substring
  val position : string -> substring -> substring * substring
  val span : substring * substring -> substring
  val translate : (char -> string) -> substring -> string
  val tokens : (char -> bool) -> substring -> substring list
  val fields : (char -> bool) -> substring -> substring list
  val app : (char -> unit) -> substring -> unit
  val foldl : (char * 'a -> 'a) -> 'a -> substring -> 'a
  val foldr : (char * 'a -> 'a) -> 'a -> substring -> 'a
end

structure Substring : SUBSTRING =
struct
  open CharVectorSlice

  type substring = slice
  type char = char
  type string = string

  (* The inverse of `base`, for a range that is known to be inside the string. *)
  fun unchecked (s : string, start : int, n : int) : substring = Prim.cast (s, start, n)

  fun at (ss, i) = let val (s, start, _) = base ss in Prim.stringSubUnchecked (s, Prim.intAddUnchecked (start, i)) end
  fun part (ss, from, to) = let val (s, start, _) = base ss in unchecked (s, start + from, to - from) end
  fun upTo (ss, i) = part (ss, 0, i)
  fun from (ss, i) = part (ss, i, length ss)
  fun cut (ss, i) = (upTo (ss, i), from (ss, i))

  val extract = slice
  val slice = subslice
  val getc = getItem

  fun substring (s, start, n) = extract (s, start, SOME n)
  fun string ss = RawString.extract (base ss)
  fun first ss = if isEmpty ss then NONE else SOME (at (ss, 0))
  fun explode ss = foldr (op ::) [] ss
  fun splitAt (ss, i) = (Range.check (length ss, i, 0); cut (ss, i))

  fun triml k = if k < 0 then raise Subscript else fn ss => from (ss, if k < length ss then k else length ss)
  fun trimr k = if k < 0 then raise Subscript else fn ss => upTo (ss, if k < length ss then length ss - k else 0)

  fun concatWith _ [] = ""
    | concatWith separator (head :: tail) =
        let val between = full separator
        in concat (head :: List.foldr (fn (ss, rest) => between :: ss :: rest) [] tail) end

  fun compare (a, b) =
    let
      val ((s, i, m), (t, j, n)) = (base a, base b)
      val sign = RawString.compare (s, i, t, j, Int.min (m, n))
    in
      if sign = 0 then Int.compare (m, n) else Int.compare (sign, 0)
    end

  fun standsAt (s, ss, i) = let val (whole, start, _) = base ss in RawString.standsAt (s, whole, start + i) end

  (* The first index at which `s` stands, or the length. *)
  fun search (s, ss) = let val (whole, start, n) = base ss in RawString.search (s, whole, start, n) end

  fun isPrefix s ss = size s <= length ss andalso standsAt (s, ss, 0)
  fun isSuffix s ss = size s <= length ss andalso standsAt (s, ss, length ss - size s)
  fun isSubstring s ss = size s = 0 orelse search (s, ss) < length ss
  fun position s ss = cut (ss, search (s, ss))

  (* Where the run of passing characters at the left ends, and where the one at the right starts. *)
  fun leftRun (test, ss) =
    let fun loop i = if i < length ss andalso test (at (ss, i)) then loop (Range.next i) else i
    in loop 0 end

  fun rightRun (test, ss) =
    let fun loop i = if i > 0 andalso test (at (ss, Range.previous i)) then loop (Range.previous i) else i
    in loop (length ss) end

  fun splitl test ss = cut (ss, leftRun (test, ss))
  fun splitr test ss = cut (ss, rightRun (test, ss))
  fun takel test ss = upTo (ss, leftRun (test, ss))
  fun dropl test ss = from (ss, leftRun (test, ss))
  fun taker test ss = from (ss, rightRun (test, ss))
  fun dropr test ss = upTo (ss, rightRun (test, ss))

  fun span (left, right) =
    let
      val (s, start, _) = base left
      val (other, i, n) = base right
    in
      if start <= i + n andalso s = other then unchecked (s, start, i + n - start) else raise Span
    end

  fun translate f ss =
    let fun from i = if i < length ss then f (at (ss, i)) :: from (Range.next i) else []
    in RawString.join ("", from 0) end

  fun tokens isDelimiter ss = RawString.pieces (unchecked, false, isDelimiter, base ss)
  fun fields isDelimiter ss = RawString.pieces (unchecked, true, isDelimiter, base ss)

  val size = length
end

type substring = Substring.substring
