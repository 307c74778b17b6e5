(* The layout of one byte an element. The types must be represented as `char`, `string` and `Prim.bytes` are. *)
functor ByteLayout (type elem  type vector  type array) : LAYOUT =
struct
  fun bytes (array : array) : Prim.bytes = Prim.cast array
  fun fresh (n : int) : array = Prim.cast (Prim.bytesNew n)

  fun vectorGet (vector : vector, i) : elem = Prim.cast (Prim.stringSubUnchecked (Prim.cast vector, i))
  fun arrayGet (array, i) : elem = Prim.cast (Prim.bytesSubUnchecked (bytes array, i))
  fun arraySet (array, i, x : elem) = Prim.bytesUpdateUnchecked (bytes array, i, Prim.cast x)
  fun copy (src, from, dst, to, n) = Prim.bytesCopy (bytes src, from, bytes dst, to, n)
  fun extract (src, start, n) = let val array = fresh n in copy (src, start, array, 0, n); array end
  fun vectorLength (vector : vector) = size (Prim.cast vector)
  fun arrayLength array = Prim.bytesLength (bytes array)
  fun filled (n, x : elem) : array = (Range.checkLength n; Prim.cast (Prim.bytesFilled (n, Prim.cast x)))
  fun blank n = (Range.checkLength n; fresh n)
  val fillIn = arraySet
  fun freeze array : vector = Prim.cast (Prim.bytesFreeze (bytes array))
  fun thaw (vector : vector) : array = Prim.cast vector

  fun joinRanges (range : 'part -> vector * int * int) (parts, total) =
    let
      val array = fresh total
      fun add (part, at) =
        let val (vector, start, n) = range part in copy (thaw vector, start, array, at, n); at + n end
    in
      ignore (foldl add 0 parts);
      freeze array
    end

  type 'a elem = elem
  type 'a vector = vector
  type 'a array = array
end
