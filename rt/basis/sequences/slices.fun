(* Slices over any storage. A slice is a sequence, a start and a length, and always lies inside the sequence. *)
functor Slices
  (type 'a elem
   type 'a seq
   val wholeLength : 'a seq -> int
   val wholeGet : 'a seq * int -> 'a elem) =
struct
  type 'a slice = 'a seq * int * int

  fun base (slice : 'a slice) : 'a seq * int * int = slice
  fun length ((_, _, n) : 'a slice) : int = n
  fun isEmpty (slice : 'a slice) : bool = length slice = 0
  fun get ((seq, start, _) : 'a slice, i : int) : 'a elem = wholeGet (seq, Prim.intAddUnchecked (start, i))
  fun sub (slice, i) = if Range.below (i, length slice) then get (slice, i) else raise Subscript

  fun full (seq : 'a seq) : 'a slice = (seq, 0, wholeLength seq)
  fun slice (seq, start, count) : 'a slice = (seq, start, Range.count (wholeLength seq, start, count))

  fun subslice ((seq, start, n) : 'a slice, from : int, count : int option) : 'a slice =
    let val n = Range.count (n, from, count) in (seq, Prim.intAddUnchecked (start, from), n) end

  fun getItem ((seq, start, n) : 'a slice) : ('a elem * 'a slice) option =
    if n = 0 then NONE else SOME (wholeGet (seq, start), (seq, Range.next start, Range.previous n))

  structure Walks = Traversals (type 'a elem = 'a elem  type 'a seq = 'a slice  val length = length  val get = get)
  open Walks
end

functor VectorSlices (S : STORAGE) =
struct
  structure Common =
    Slices
      (type 'a elem = 'a S.elem
       type 'a seq = 'a S.vector
       val wholeLength = S.vectorLength
       val wholeGet = S.vectorGet)
  open Common

  fun vector ((whole, start, n) : 'a slice) : 'a S.vector =
    if n = S.vectorLength whole then whole else S.freeze (S.extract (S.thaw whole, start, n))

  fun concat (slices : 'a slice list) : 'a S.vector = S.join base slices

  fun mapi (f : int * 'a S.elem -> 'b S.elem) (slice : 'a slice) : 'b S.vector =
    S.freeze (S.tabulate (length slice, fn i => f (i, get (slice, i))))

  fun map f slice = mapi (fn (_, x) => f x) slice
end

functor ArraySlices
  (structure S : STORAGE
   type 'a vector_slice
   val vectorBase : 'a vector_slice -> 'a S.vector * int * int) =
struct
  structure Common =
    Slices
      (type 'a elem = 'a S.elem  type 'a seq = 'a S.array  val wholeLength = S.arrayLength  val wholeGet = S.arrayGet)
  open Common

  fun set ((array, start, _) : 'a slice, i : int, x : 'a S.elem) : unit =
    S.arraySet (array, Prim.intAddUnchecked (start, i), x)

  fun update (slice, i, x) = if Range.below (i, length slice) then set (slice, i, x) else raise Subscript
  fun vector (slice : 'a slice) : 'a S.vector = S.freeze (S.extract slice)

  fun copy {src = (array, start, n) : 'a slice, dst : 'a S.array, di : int} : unit = S.copyTo (array, start, n, dst, di)

  fun copyVec {src : 'a vector_slice, dst : 'a S.array, di : int} : unit =
    let val (vector, start, n) = vectorBase src in S.copyTo (S.thaw vector, start, n, dst, di) end

  fun modifyi f slice = appi (fn (i, x) => set (slice, i, f (i, x))) slice
  fun modify f slice = modifyi (fn (_, x) => f x) slice
end
