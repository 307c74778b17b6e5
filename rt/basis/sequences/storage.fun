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
  val empty : unit -> 'a array
  val filled : int * 'a elem -> 'a array
  (* The contents are unspecified. The element is a sample, which decides how reals are stored. *)
  val blank : int * 'a elem -> 'a array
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
    if n = 0 then empty ()
    else
      let
        val first = (Range.checkLength n; f 0)
        val array = blank (n, first)
        fun fill i = if i < n then (arraySet (array, i, f i); fill (Range.next i)) else array
      in
        arraySet (array, 0, first);
        fill 1
      end

  fun fromList [] = empty ()
    | fromList (list as first :: _) =
        let
          val array = blank (length list, first)
          fun fill ([], _) = array
            | fill (x :: xs, i) = (arraySet (array, i, x); fill (xs, Range.next i))
        in
          fill (list, 0)
        end

  fun join range parts =
    let
      fun count part : int = let val (_, _, n) = range part in n end
      fun measure (part, total) = (Range.checkLength (total + count part); total + count part)
      fun allocate [] = empty ()
        | allocate (part :: rest) =
            case range part of
              (_, _, 0) => allocate rest
            | (vector, start, n) => blank (foldl measure n rest, vectorGet (vector, start))
      val array = allocate parts
      fun add (part, at) =
        let val (vector, start, n) = range part in copy (thaw vector, start, array, at, n); at + n end
    in
      ignore (foldl add 0 parts);
      freeze array
    end

  fun copyTo (src, start, n, dst, at) = (Range.check (arrayLength dst, at, n); copy (src, start, dst, at, n))
end
