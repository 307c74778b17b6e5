(* The output half of STREAM_IO: a buffer in front of a writer. *)
functor StreamOutput (Medium : MEDIUM) =
struct
  local
    open Medium

    datatype state = Active | Terminated | Closed

    type sink =
      { writer : PrimIO.writer, augmented : PrimIO.writer, mode : IO.buffer_mode ref, state : state ref
      , ticket : Shutdown.ticket }
  in
    (* Elements go straight into the buffer while `used` is below `limit`. The limit is zero unless the stream
       is active and block-buffered, so that one test covers every special case. *)
    datatype outstream = Out of {buffer : Array.array ref, used : int ref, limit : int ref, sink : sink}
    datatype out_pos = OutPos of outstream * PrimIO.pos

    local
      (* Most streams are short, so the buffer reaches the writer's chunk size only once it has been filled. *)
      val firstCapacity = 4096

      fun operations (Out {sink = {augmented = PrimIO.WR operations, ...}, ...}) = operations

      fun guard (stream : outstream, function : string, action : unit -> 'a) : 'a =
        action () handle cause => raise IO.Io {name = #name (operations stream), function = function, cause = cause}

      fun need (SOME operation, _ : exn) = operation
        | need (NONE, missing) = raise missing

      fun checkActive (Out {sink, ...}) : unit = if !(#state sink) = Active then () else raise IO.ClosedStream

      fun writeVector (stream : outstream, slice : VectorSlice.slice) : unit =
        if VectorSlice.isEmpty slice then ()
        else
          let val written = need (#writeVec (operations stream), IO.BlockingNotSupported) slice
          in writeVector (stream, VectorSlice.subslice (slice, written, NONE))
          end

      (* Output that cannot be written is dropped, so that one failure is reported once. *)
      fun drain (stream as Out {buffer, used, ...}) : unit =
        let
          val count = !used
          fun writeFrom start =
            if start >= count then ()
            else
              writeFrom
                (start
                 + need (#writeArr (operations stream), IO.BlockingNotSupported)
                     (ArraySlice.slice (!buffer, start, SOME (count - start))))
        in
          used := 0;
          writeFrom 0
        end

      fun flush (stream : outstream, function : string) : unit = guard (stream, function, fn () => drain stream)

      fun makeRoom (stream as Out {buffer, ...}) : unit =
        let
          val chunkSize = Int.max (#chunkSize (operations stream), 1)
          val capacity = if Array.length (!buffer) > 0 then chunkSize else Int.min (chunkSize, firstCapacity)
        in
          drain stream;
          if Array.length (!buffer) < capacity then buffer := Array.array (capacity, someElem) else ()
        end

      fun store (stream as Out {buffer, used, ...}, slice : VectorSlice.slice) : unit =
        let
          val count = VectorSlice.length slice
          fun fits () = !used + count <= Array.length (!buffer)
        in
          if fits () then () else makeRoom stream;
          if fits () then (ArraySlice.copyVec {src = slice, dst = !buffer, di = !used}; used := !used + count)
          else writeVector (stream, slice)
        end

      fun outputSlowly (stream as Out {buffer, limit, sink, ...}, function : string, slice : VectorSlice.slice) : unit =
        guard (stream, function, fn () =>
          ( checkActive stream
          ; case !(#mode sink) of
              IO.NO_BUF => writeVector (stream, slice)
            | IO.LINE_BUF => (store (stream, slice); if VectorSlice.exists endsLine slice then drain stream else ())
            | IO.BLOCK_BUF => (store (stream, slice); limit := Array.length (!buffer)) ))

      fun outputOneSlowly (stream : outstream, element : PrimIO.elem) : unit =
        outputSlowly (stream, "output1", VectorSlice.full (Vector.fromList [element]))

      fun retire (Out {limit, sink = {state, ticket, ...}, ...}, final : state) : unit =
        (state := final; limit := 0; Shutdown.untrack ticket)
    in
      fun output1 (stream as Out {buffer, used, limit, ...}, element : PrimIO.elem) : unit =
        let val next = !used
        in
          if next < !limit then (set (!buffer, next, element); used := Prim.intAddUnchecked (next, 1))
          else outputOneSlowly (stream, element)
        end

      fun output (stream as Out {buffer, used, limit, ...}, data : PrimIO.vector) : unit =
        let val next = Prim.intAddUnchecked (!used, Vector.length data)
        in
          if next < !limit then (Array.copyVec {src = data, dst = !buffer, di = !used}; used := next)
          else outputSlowly (stream, "output", VectorSlice.full data)
        end

      fun outputSlice (stream as Out {buffer, used, limit, ...}, slice : VectorSlice.slice) : unit =
        let val next = Prim.intAddUnchecked (!used, VectorSlice.length slice)
        in
          if next < !limit then (ArraySlice.copyVec {src = slice, dst = !buffer, di = !used}; used := next)
          else outputSlowly (stream, "outputSubstr", slice)
        end

      fun flushOut (stream : outstream) : unit = flush (stream, "flushOut")

      (* The writer is closed even if the last output fails. *)
      fun closeOut (stream as Out {sink, ...}) : unit =
        if !(#state sink) = Closed then ()
        else
          guard (stream, "closeOut", fn () =>
            let val close = #close (operations stream)
            in
              retire (stream, Closed);
              drain stream handle failure => (close () handle _ => (); raise failure);
              close ()
            end)

      fun make (writer : PrimIO.writer, mode : IO.buffer_mode, closing : outstream -> Shutdown.closing) : outstream =
        let
          val ticket = Shutdown.ticket ()
          val stream =
            Out
              { buffer = ref (Array.array (0, someElem)), used = ref 0, limit = ref 0
              , sink =
                  { writer = writer, augmented = PrimIO.augmentWriter writer, mode = ref mode, state = ref Active
                  , ticket = ticket } }
        in
          Shutdown.track (ticket, {flush = fn () => flushOut stream, closing = closing stream});
          stream
        end

      fun mkOutstream (writer as PrimIO.WR {ioDesc, ...}, mode : IO.buffer_mode) : outstream =
        make (writer, mode, fn stream => Shutdown.closing (ioDesc, fn () => closeOut stream))

      (* It stays open when the program ends, since a C host may still use it. *)
      fun mkStandard (writer : PrimIO.writer, mode : IO.buffer_mode) : outstream =
        make (writer, mode, fn _ => Shutdown.Never)

      fun getBufferMode (Out {sink, ...}) : IO.buffer_mode = !(#mode sink)
      fun setBufferMode (stream as Out {limit, sink, ...}, mode : IO.buffer_mode) : unit =
        (if mode = IO.NO_BUF then flush (stream, "setBufferMode") else (); #mode sink := mode; limit := 0)

      fun getWriter (stream as Out {sink = {writer, mode, state, ...}, ...}) : PrimIO.writer * IO.buffer_mode =
        guard (stream, "getWriter", fn () =>
          if !state = Closed then raise IO.ClosedStream
          else (drain stream; retire (stream, Terminated); (writer, !mode)))

      fun getPosOut (stream : outstream) : out_pos =
        guard (stream, "getPosOut", fn () =>
          ( checkActive stream
          ; drain stream
          ; OutPos (stream, need (#getPos (operations stream), IO.RandomAccessNotSupported) ()) ))

      fun setPosOut (OutPos (stream, position)) : outstream =
        guard (stream, "setPosOut", fn () =>
          ( checkActive stream
          ; drain stream
          ; need (#setPos (operations stream), IO.RandomAccessNotSupported) position
          ; stream ))

      fun filePosOut (OutPos (_, position)) : PrimIO.pos = position
    end
  end
end
