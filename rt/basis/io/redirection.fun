(* The output half of IMPERATIVE_IO: a cell that holds a stream. *)
functor Redirection
  (type elem
   type vector
   structure Stream :
   sig
     type outstream
     type out_pos
     val output : outstream * vector -> unit
     val output1 : outstream * elem -> unit
     val flushOut : outstream -> unit
     val closeOut : outstream -> unit
     val getPosOut : outstream -> out_pos
     val setPosOut : out_pos -> outstream
   end) =
struct
  datatype outstream = Cell of Stream.outstream ref

  fun mkOutstream (stream : Stream.outstream) : outstream = Cell (ref stream)
  fun getOutstream (Cell cell) : Stream.outstream = !cell
  fun setOutstream (Cell cell, stream : Stream.outstream) : unit = cell := stream

  fun output (Cell cell, data : vector) : unit = Stream.output (!cell, data)
  fun output1 (Cell cell, element : elem) : unit = Stream.output1 (!cell, element)
  fun flushOut (Cell cell) : unit = Stream.flushOut (!cell)
  fun closeOut (Cell cell) : unit = Stream.closeOut (!cell)
  fun getPosOut (Cell cell) : Stream.out_pos = Stream.getPosOut (!cell)
  fun setPosOut (Cell cell, position : Stream.out_pos) : unit = cell := Stream.setPosOut position
end
