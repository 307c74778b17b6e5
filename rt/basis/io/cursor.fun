(* The input half of IMPERATIVE_IO for the built-in streams. The position is kept unpacked, so that reading an
   element allocates nothing. *)
functor Cursor
  (structure Vector : MONO_VECTOR
   (* Need not check the index. *)
   val get : Vector.vector * int -> Vector.elem
   structure Stream :
   sig
     type chunk
     datatype instream = In of chunk * int
     val data : chunk -> Vector.vector
     val buffered : instream -> int
     val fill : instream * string -> instream
     val pastEnd : instream -> instream
     val discardBuffered : instream -> instream
     val input : instream -> Vector.vector * instream
     val inputN : instream * int -> Vector.vector * instream
     val inputAll : instream -> Vector.vector * instream
     val canInput : instream * int -> int option
     val closeIn : instream -> unit
   end) =
struct
  (* `data` is always that of `chunk`. *)
  datatype instream = Cursor of {data : Vector.vector ref, index : int ref, chunk : Stream.chunk ref}

  fun mkInstream (Stream.In (chunk, i)) : instream =
    Cursor {data = ref (Stream.data chunk), index = ref i, chunk = ref chunk}
  fun getInstream (Cursor {index, chunk, ...}) : Stream.instream = Stream.In (!chunk, !index)
  fun setInstream (Cursor {data, index, chunk}, Stream.In (target, i)) : unit =
    (index := i; if Prim.same (!chunk, target) then () else (chunk := target; data := Stream.data target))

  local
    fun advance (cursor : instream, (result : Vector.vector, rest : Stream.instream)) : Vector.vector =
      (setInstream (cursor, rest); result)

    (* False at an end of stream. *)
    fun refill (cursor : instream, function : string) : bool =
      let val stream = Stream.fill (getInstream cursor, function)
      in setInstream (cursor, stream); Stream.buffered stream > 0
      end

    fun inputOneSlowly (cursor as Cursor {data, index, ...}) : Vector.elem option =
      if refill (cursor, "input1") then SOME (get (!data, !index)) before index := !index + 1
      else (setInstream (cursor, Stream.pastEnd (getInstream cursor)); NONE)
  in
    fun input1 (cursor as Cursor {data, index, ...}) : Vector.elem option =
      let val (elements, i) = (!data, !index)
      in
        if i < Vector.length elements then (index := Prim.intAddUnchecked (i, 1); SOME (get (elements, i)))
        else inputOneSlowly cursor
      end

    fun lookahead (cursor as Cursor {data, index, ...}) : Vector.elem option =
      if !index < Vector.length (!data) orelse refill (cursor, "lookahead") then SOME (get (!data, !index))
      else NONE

    fun endOfStream (cursor as Cursor {data, index, ...}) : bool =
      not (!index < Vector.length (!data) orelse refill (cursor, "endOfStream"))

    fun input (cursor : instream) : Vector.vector = advance (cursor, Stream.input (getInstream cursor))
    fun inputN (cursor : instream, count : int) : Vector.vector =
      advance (cursor, Stream.inputN (getInstream cursor, count))
    fun inputAll (cursor : instream) : Vector.vector = advance (cursor, Stream.inputAll (getInstream cursor))
    fun canInput (cursor : instream, count : int) : int option = Stream.canInput (getInstream cursor, count)

    fun closeIn (cursor : instream) : unit =
      let val stream = getInstream cursor
      in setInstream (cursor, Stream.discardBuffered stream); Stream.closeIn stream
      end
  end
end
