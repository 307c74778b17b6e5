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
     val filled = Prim.arrayNew
     val blank = Prim.arrayBlank
     val fillIn = Prim.arrayFillIn
     fun joinRanges range (parts, total) = Prim.vectorJoin (map range parts, total)
     val freeze = Prim.arrayFreeze
     fun thaw (vector : 'a vector) : 'a array = Prim.cast vector)
