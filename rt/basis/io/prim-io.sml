(* Readers and writers: the unbuffered devices beneath streams. *)
signature PRIM_IO =
sig
  type elem
  type vector
  type vector_slice
  type array
  type array_slice
  eqtype pos

  val compare : pos * pos -> order

  datatype reader =
    RD of
      { name : string, chunkSize : int
      , readVec : (int -> vector) option, readArr : (array_slice -> int) option
      , readVecNB : (int -> vector option) option, readArrNB : (array_slice -> int option) option
      , block : (unit -> unit) option, canInput : (unit -> bool) option, avail : unit -> int option
      , getPos : (unit -> pos) option, setPos : (pos -> unit) option
      , endPos : (unit -> pos) option, verifyPos : (unit -> pos) option
      , close : unit -> unit, ioDesc : SysCall.iodesc option }

  datatype writer =
    WR of
      { name : string, chunkSize : int
      , writeVec : (vector_slice -> int) option, writeArr : (array_slice -> int) option
      , writeVecNB : (vector_slice -> int option) option, writeArrNB : (array_slice -> int option) option
      , block : (unit -> unit) option, canOutput : (unit -> bool) option
      , getPos : (unit -> pos) option, setPos : (pos -> unit) option
      , endPos : (unit -> pos) option, verifyPos : (unit -> pos) option
      , close : unit -> unit, ioDesc : SysCall.iodesc option }

  val openVector : vector -> reader
  val nullRd : unit -> reader
  val nullWr : unit -> writer
  val augmentReader : reader -> reader
  val augmentWriter : writer -> writer
end

functor PrimIO
  (structure Vector : MONO_VECTOR
   structure VectorSlice : MONO_VECTOR_SLICE
   structure Array : MONO_ARRAY
   structure ArraySlice : MONO_ARRAY_SLICE
   sharing type Vector.elem = VectorSlice.elem = Array.elem = ArraySlice.elem
   sharing type Vector.vector = VectorSlice.vector = Array.vector = ArraySlice.vector
   sharing type VectorSlice.slice = ArraySlice.vector_slice
   sharing type Array.array = ArraySlice.array
   val someElem : Vector.elem
   eqtype pos
   val compare : pos * pos -> order) : PRIM_IO =
struct
  type elem = Vector.elem
  type vector = Vector.vector
  type vector_slice = VectorSlice.slice
  type array = Array.array
  type array_slice = ArraySlice.slice
  type pos = pos

  val compare = compare

  datatype reader =
    RD of
      { name : string, chunkSize : int
      , readVec : (int -> vector) option, readArr : (array_slice -> int) option
      , readVecNB : (int -> vector option) option, readArrNB : (array_slice -> int option) option
      , block : (unit -> unit) option, canInput : (unit -> bool) option, avail : unit -> int option
      , getPos : (unit -> pos) option, setPos : (pos -> unit) option
      , endPos : (unit -> pos) option, verifyPos : (unit -> pos) option
      , close : unit -> unit, ioDesc : SysCall.iodesc option }

  datatype writer =
    WR of
      { name : string, chunkSize : int
      , writeVec : (vector_slice -> int) option, writeArr : (array_slice -> int) option
      , writeVecNB : (vector_slice -> int option) option, writeArrNB : (array_slice -> int option) option
      , block : (unit -> unit) option, canOutput : (unit -> bool) option
      , getPos : (unit -> pos) option, setPos : (pos -> unit) option
      , endPos : (unit -> pos) option, verifyPos : (unit -> pos) option
      , close : unit -> unit, ioDesc : SysCall.iodesc option }

  (* The first operation, or failing that the second, adapted. *)
  fun prefer (SOME operation, _, _) = SOME operation
    | prefer (NONE, adapt, other) = Option.map adapt other

  (* Supplies an operation's blocking form from its other form, or the reverse. *)
  fun blocking (SOME operation, _, _) = SOME operation
    | blocking (NONE, SOME attempt, SOME block) =
        let fun retry x = (block () : unit; case attempt x of SOME result => result | NONE => retry x) in SOME retry end
    | blocking _ = NONE
  fun nonblocking (NONE, SOME operation, SOME ready) = SOME (fn x => if ready () then SOME (operation x) else NONE)
    | nonblocking (attempt, _, _) = attempt

  fun store (slice : array_slice) (data : vector) : int =
    let val (array, start, room) = ArraySlice.base slice
    in
      if Vector.length data > room then raise Subscript else Array.copyVec {src = data, dst = array, di = start};
      Vector.length data
    end
  fun fresh (count : int) : array_slice = ArraySlice.full (Array.array (count, someElem))
  fun prefix (slice : array_slice) (count : int) : vector =
    ArraySlice.vector (ArraySlice.subslice (slice, 0, SOME count))

  fun augmentReader (RD r) =
    let
      val readVec = blocking (#readVec r, #readVecNB r, #block r)
      val readArr = blocking (#readArr r, #readArrNB r, #block r)
      val readVecNB = nonblocking (#readVecNB r, #readVec r, #canInput r)
      val readArrNB = nonblocking (#readArrNB r, #readArr r, #canInput r)
      fun viaArray read count = let val slice = fresh count in prefix slice (read slice) end
      fun viaArrayNB read count = let val slice = fresh count in Option.map (prefix slice) (read slice) end
      fun viaVector read slice = store slice (read (ArraySlice.length slice))
      fun viaVectorNB read slice = Option.map (store slice) (read (ArraySlice.length slice))
    in
      RD
        { name = #name r, chunkSize = #chunkSize r
        , readVec = prefer (readVec, viaArray, readArr), readArr = prefer (readArr, viaVector, readVec)
        , readVecNB = prefer (readVecNB, viaArrayNB, readArrNB), readArrNB = prefer (readArrNB, viaVectorNB, readVecNB)
        , block = #block r, canInput = #canInput r, avail = #avail r
        , getPos = #getPos r, setPos = #setPos r, endPos = #endPos r, verifyPos = #verifyPos r
        , close = #close r, ioDesc = #ioDesc r }
    end

  fun toVector (slice : array_slice) : vector_slice = VectorSlice.full (ArraySlice.vector slice)
  fun toArray (slice : vector_slice) : array_slice =
    let val array = Array.array (VectorSlice.length slice, someElem)
    in ArraySlice.copyVec {src = slice, dst = array, di = 0}; ArraySlice.full array
    end

  fun augmentWriter (WR w) =
    let
      val writeVec = blocking (#writeVec w, #writeVecNB w, #block w)
      val writeArr = blocking (#writeArr w, #writeArrNB w, #block w)
      val writeVecNB = nonblocking (#writeVecNB w, #writeVec w, #canOutput w)
      val writeArrNB = nonblocking (#writeArrNB w, #writeArr w, #canOutput w)
      fun viaArray write = write o toArray
      fun viaVector write = write o toVector
    in
      WR
        { name = #name w, chunkSize = #chunkSize w
        , writeVec = prefer (writeVec, viaArray, writeArr), writeArr = prefer (writeArr, viaVector, writeVec)
        , writeVecNB = prefer (writeVecNB, viaArray, writeArrNB)
        , writeArrNB = prefer (writeArrNB, viaVector, writeVecNB)
        , block = #block w, canOutput = #canOutput w
        , getPos = #getPos w, setPos = #setPos w, endPos = #endPos w, verifyPos = #verifyPos w
        , close = #close w, ioDesc = #ioDesc w }
    end

  fun checkOpen (closed : bool ref) : unit = if !closed then raise IO.ClosedStream else ()

  fun vectorReader (name : string, data : vector) : reader =
    let
      val closed = ref false
      val next = ref 0
      fun left () = (checkOpen closed; Vector.length data - !next)
      fun read most =
        let val count = if most < 0 then raise Size else Int.min (most, left ())
        in VectorSlice.vector (VectorSlice.slice (data, !next, SOME count)) before next := !next + count
        end
    in
      augmentReader
        (RD
           { name = name, chunkSize = Int.max (Vector.length data, 1)
           , readVec = SOME read, readArr = NONE, readVecNB = NONE, readArrNB = NONE
           , block = SOME (fn () => checkOpen closed), canInput = SOME (fn () => (checkOpen closed; true))
           , avail = SOME o left, getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
           , close = fn () => closed := true, ioDesc = NONE })
    end

  fun openVector data = vectorReader ("<vector>", data)
  fun nullRd () = vectorReader ("<null>", Vector.fromList [])

  fun nullWr () =
    let val closed = ref false
    in
      augmentWriter
        (WR
           { name = "<null>", chunkSize = 1
           , writeVec = SOME (fn slice => (checkOpen closed; VectorSlice.length slice))
           , writeArr = SOME (fn slice => (checkOpen closed; ArraySlice.length slice))
           , writeVecNB = NONE, writeArrNB = NONE
           , block = SOME (fn () => checkOpen closed), canOutput = SOME (fn () => (checkOpen closed; true))
           , getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
           , close = fn () => closed := true, ioDesc = NONE })
    end
end
