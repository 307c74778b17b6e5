(* Vectors and arrays over any storage. `length`, `sub` and `update` are left to each user, to be primitives. *)
functor Vectors (S : STORAGE) =
struct
  structure Walks =
    Traversals
      (type 'a elem = 'a S.elem  type 'a seq = 'a S.vector  val length = S.vectorLength  val get = S.vectorGet)
  open Walks

  val maxLen = Prim.maxLength

  fun fromList (list : 'a S.elem list) : 'a S.vector = S.freeze (S.fromList list)
  fun tabulate (n : int, f : int -> 'a S.elem) : 'a S.vector = S.freeze (S.tabulate (n, f))
  fun concat (vectors : 'a S.vector list) : 'a S.vector = S.join (fn v => (v, 0, S.vectorLength v)) vectors

  fun mapi (f : int * 'a S.elem -> 'b S.elem) (vector : 'a S.vector) : 'b S.vector =
    tabulate (S.vectorLength vector, fn i => f (i, S.vectorGet (vector, i)))

  fun map f vector = mapi (fn (_, x) => f x) vector

  fun update (vector : 'a S.vector, i : int, x : 'a S.elem) : 'a S.vector =
    if Range.below (i, S.vectorLength vector) then
      let val array = S.extract (S.thaw vector, 0, S.vectorLength vector)
      in S.arraySet (array, i, x); S.freeze array end
    else raise Subscript
end

functor Arrays (S : STORAGE) =
struct
  structure Walks =
    Traversals (type 'a elem = 'a S.elem  type 'a seq = 'a S.array  val length = S.arrayLength  val get = S.arrayGet)
  open Walks

  val maxLen = Prim.maxLength
  val fromList = S.fromList
  val tabulate = S.tabulate
  val array = S.filled

  fun vector (array : 'a S.array) : 'a S.vector = S.freeze (S.extract (array, 0, S.arrayLength array))

  fun copy {src : 'a S.array, dst : 'a S.array, di : int} : unit = S.copyTo (src, 0, S.arrayLength src, dst, di)
  fun copyVec {src : 'a S.vector, dst, di} = copy {src = S.thaw src, dst = dst, di = di}

  fun modifyi (f : int * 'a S.elem -> 'a S.elem) (array : 'a S.array) : unit =
    appi (fn (i, x) => S.arraySet (array, i, f (i, x))) array

  fun modify f array = modifyi (fn (_, x) => f x) array
end
