(* The storage of `'a vector` and `'a array`. *)
structure PolyStorage =
  Storage
    (type 'a elem = 'a
     type 'a vector = 'a vector
     type 'a array = 'a array

     val vectorGet = Prim.vectorSubUnchecked
     val arrayGet = Prim.arraySubUnchecked
     val arraySet = Prim.arrayUpdateUnchecked
     val extract = Prim.arrayExtract
     val copy = Prim.arrayCopy
     val vectorLength = Prim.vectorLength
     val arrayLength = Prim.arrayLength
     fun empty () : 'a array = Prim.cast (Prim.arrayNew (0, ()))
     val filled = Prim.arrayNew
     val blank = Prim.arrayNew
     val freeze = Prim.arrayFreeze
     fun thaw (vector : 'a vector) : 'a array = Prim.cast vector)
