(* What the sequences need of one way of laying out elements. For bytes, the types ignore their parameter. *)
signature LAYOUT =
sig
  type 'a elem
  type 'a vector
  type 'a array

  (* These five check nothing. *)
  val vectorGet : 'a vector * int -> 'a elem
  val arrayGet : 'a array * int -> 'a elem
  val arraySet : 'a array * int * 'a elem -> unit
  val extract : 'a array * int * int -> 'a array
  val copy : 'a array * int * 'a array * int * int -> unit

  val vectorLength : 'a vector -> int
  val arrayLength : 'a array -> int
  (* These two raise Size. The elements of a blank array are to be given by `fillIn`, the first one first. *)
  val filled : int * 'a elem -> 'a array
  val blank : int -> 'a array
  val fillIn : 'a array * int * 'a elem -> unit
  (* As `join`, given the total length. *)
  val joinRanges : ('part -> 'a vector * int * int) -> 'part list * int -> 'a vector
  (* The array must not be written afterwards. *)
  val freeze : 'a array -> 'a vector
  (* For reading only. *)
  val thaw : 'a vector -> 'a array
end

signature STORAGE =
sig
  include LAYOUT

  val tabulate : int * (int -> 'a elem) -> 'a array
  val fromList : 'a elem list -> 'a array
  (* Joins ranges, each a vector, a start and a length. *)
  val join : ('part -> 'a vector * int * int) -> 'part list -> 'a vector
  (* Copies a valid range to a place in an array, or raises Subscript. *)
  val copyTo : 'a array * int * int * 'a array * int -> unit
end

functor Storage (Layout : LAYOUT) : STORAGE =
struct
  open Layout

  fun tabulate (n, f) =
    let
      val array = blank n
      fun fill i = if i < n then (fillIn (array, i, f i); fill (Range.next i)) else array
    in
      fill 0
    end

  fun fromList list =
    let
      val array = blank (length list)
      fun fill ([], _) = array
        | fill (x :: xs, i) = (fillIn (array, i, x); fill (xs, Range.next i))
    in
      fill (list, 0)
    end

  fun join range parts =
    let fun measure (part, total) = let val (_, _, n) = range part in Range.checkLength (total + n); total + n end
    in joinRanges range (parts, foldl measure 0 parts) end

  fun copyTo (src, start, n, dst, at) = (Range.check (arrayLength dst, at, n); copy (src, start, dst, at, n))
end
