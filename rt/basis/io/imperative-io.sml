(* Streams that move as they are read, and that can be redirected. *)
signature IMPERATIVE_IO =
sig
  structure StreamIO : STREAM_IO

  type vector = StreamIO.vector
  type elem = StreamIO.elem
  type instream
  type outstream

  val input : instream -> vector
  val input1 : instream -> elem option
  val inputN : instream * int -> vector
  val inputAll : instream -> vector
  val canInput : instream * int -> int option
  val lookahead : instream -> elem option
  val closeIn : instream -> unit
  val endOfStream : instream -> bool
  val mkInstream : StreamIO.instream -> instream
  val getInstream : instream -> StreamIO.instream
  val setInstream : instream * StreamIO.instream -> unit

  val output : outstream * vector -> unit
  val output1 : outstream * elem -> unit
  val flushOut : outstream -> unit
  val closeOut : outstream -> unit
  val mkOutstream : StreamIO.outstream -> outstream
  val getOutstream : outstream -> StreamIO.outstream
  val setOutstream : outstream * StreamIO.outstream -> unit
  val getPosOut : outstream -> StreamIO.out_pos
  val setPosOut : outstream * StreamIO.out_pos -> unit
end

functor ImperativeIO
  (structure StreamIO : STREAM_IO
   structure Vector : MONO_VECTOR
   structure Array : MONO_ARRAY
   sharing type StreamIO.elem = Vector.elem = Array.elem
   sharing type StreamIO.vector = Vector.vector = Array.vector) : IMPERATIVE_IO =
struct
  structure StreamIO = StreamIO

  type vector = StreamIO.vector
  type elem = StreamIO.elem

  structure Output = Redirection (type elem = elem type vector = vector structure Stream = StreamIO)

  open Output

  datatype instream = In of StreamIO.instream ref

  fun mkInstream stream = In (ref stream)
  fun getInstream (In cell) = !cell
  fun setInstream (In cell, stream) = cell := stream

  fun advance (cell, (result : vector, rest : StreamIO.instream)) = (cell := rest; result)

  fun input (In cell) = advance (cell, StreamIO.input (!cell))
  fun inputN (In cell, count) = advance (cell, StreamIO.inputN (!cell, count))
  fun inputAll (In cell) = advance (cell, StreamIO.inputAll (!cell))
  fun input1 stream =
    let val data = inputN (stream, 1) in if Vector.length data = 0 then NONE else SOME (Vector.sub (data, 0)) end
  fun canInput (In cell, count) = StreamIO.canInput (!cell, count)
  fun lookahead (In cell) = Option.map #1 (StreamIO.input1 (!cell))
  fun endOfStream (In cell) = StreamIO.endOfStream (!cell)

  (* What was buffered is skipped: a closed stream is at its end. *)
  fun closeIn (stream as In cell) = (StreamIO.closeIn (!cell); ignore (inputAll stream))
end
