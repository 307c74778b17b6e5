(* The input half of STREAM_IO: a position in a chain of chunks, which grows as the reader is read. *)
functor StreamInput (Medium : MEDIUM) =
struct
  local
    open Medium

    datatype state = Active | Truncated | Closed

    type source = {reader : PrimIO.reader, augmented : PrimIO.reader, state : state ref}
  in
    (* `start` is the reader's position at the first element, where that is known. *)
    datatype chunk = Chunk of {data : Vector.vector, start : PrimIO.pos option, next : link ref, source : source}
    (* The chunk after `More` is never empty, and that after `End`, an end of stream, always is. *)
    and link = Unread | More of chunk | End of chunk

    datatype instream = In of chunk * int

    local
      fun operations (Chunk {source = {augmented = PrimIO.RD operations, ...}, ...}) = operations
      fun state (Chunk {source, ...}) : state ref = #state source
      fun checkActive (chunk : chunk) : unit = if !(state chunk) = Active then () else raise IO.ClosedStream

      fun guard (chunk : chunk, function : string, action : unit -> 'a) : 'a =
        action () handle cause => raise IO.Io {name = #name (operations chunk), function = function, cause = cause}

      fun need (SOME operation, _ : exn) = operation
        | need (NONE, missing) = raise missing

      fun empty () : Vector.vector = Vector.fromList []

      (* Appends to the last chunk what `read` gives, if anything. *)
      fun extend (chunk as Chunk {next, source, ...}, read : int -> Vector.vector option) : unit =
        let
          val {getPos, chunkSize, ...} = operations chunk
          val start = Option.map (fn position => position ()) getPos
          fun append data =
            let val added = Chunk {data = data, start = start, next = ref Unread, source = source}
            in next := (if Vector.length data = 0 then End added else More added)
            end
        in
          Option.app append (read (Int.max (chunkSize, 1)))
        end

      fun canGrow (chunk as Chunk {next, ...}) : bool = case !next of Unread => !(state chunk) = Active | _ => false

      (* Still `Unread` only if the stream is truncated or closed. *)
      fun link (chunk as Chunk {next, ...}, function : string) : link =
        ( if canGrow chunk then
            guard (chunk, function, fn () =>
              extend (chunk, SOME o need (#readVec (operations chunk), IO.BlockingNotSupported)))
          else ()
        ; !next )
    in
      fun mkInstream (reader : PrimIO.reader, data : Vector.vector) : instream =
        let val source = {reader = reader, augmented = PrimIO.augmentReader reader, state = ref Active}
        in In (Chunk {data = data, start = NONE, next = ref Unread, source = source}, 0)
        end

      fun data (Chunk {data, ...}) : Vector.vector = data

      (* The elements that are left in the stream's own chunk. *)
      fun buffered (In (Chunk {data, ...}, i)) : int = Prim.intSubUnchecked (Vector.length data, i)

      fun take (In (chunk as Chunk {data, ...}, i), count : int) : Vector.vector * instream =
        ( if count = Vector.length data then data else VectorSlice.vector (VectorSlice.slice (data, i, SOME count))
        , In (chunk, i + count) )

      (* The same position, with something buffered unless it is at an end of stream. *)
      fun fill (stream as In (chunk, _), function : string) : instream =
        if buffered stream > 0 then stream else case link (chunk, function) of More next => In (next, 0) | _ => stream

      (* Steps over the end of stream at which `fill` stopped. *)
      fun pastEnd (stream as In (Chunk {next, ...}, _)) : instream = case !next of End after => In (after, 0) | _ => stream

      fun endOfStream (stream : instream) : bool = buffered (fill (stream, "endOfStream")) = 0

      fun input (stream : instream) : Vector.vector * instream =
        let val stream = fill (stream, "input")
        in if buffered stream > 0 then take (stream, buffered stream) else (empty (), pastEnd stream)
        end

      fun firstOfNext (chunk : chunk) : (PrimIO.elem * instream) option =
        case link (chunk, "input1") of
          More (next as Chunk {data, ...}) => SOME (Vector.sub (data, 0), In (next, 1))
        | _ => NONE

      fun input1 (In (chunk as Chunk {data, ...}, i)) : (PrimIO.elem * instream) option =
        if i < Vector.length data then SOME (get (data, i), In (chunk, Prim.intAddUnchecked (i, 1)))
        else firstOfNext chunk

      fun gather (stream : instream, function : string, wanted : int, pieces : Vector.vector list) =
        let val stream = fill (stream, function)
        in
          if buffered stream = 0 then (Vector.concat (rev pieces), pastEnd stream)
          else
            let val (piece, rest) = take (stream, Int.min (wanted, buffered stream))
            in
              if Vector.length piece = wanted then (Vector.concat (rev (piece :: pieces)), rest)
              else gather (rest, function, wanted - Vector.length piece, piece :: pieces)
            end
        end

      fun inputN (stream : instream, count : int) : Vector.vector * instream =
        if count < 0 then raise Size
        else if count <= buffered stream then take (stream, count)
        else gather (stream, "inputN", count, [])

      fun inputAll (stream : instream) : Vector.vector * instream = gather (stream, "inputAll", valOf Int.maxInt, [])

      fun canInput (stream : instream, wanted : int) : int option =
        let
          fun tryToGrow (chunk, found) =
            case #readVecNB (operations chunk) of
              SOME read => extend (chunk, read)
            | NONE => if found > 0 then () else raise IO.NonblockingNotSupported
          fun count (stream as In (chunk as Chunk {next, ...}, _), earlier) =
            let val found = earlier + buffered stream
            in
              if found >= wanted then SOME wanted
              else
                ( if canGrow chunk then guard (chunk, "canInput", fn () => tryToGrow (chunk, found)) else ()
                ; case !next of
                    More after => count (In (after, 0), found)
                  | _ => if found = 0 andalso canGrow chunk then NONE else SOME found )
            end
        in
          if wanted < 0 then raise Size else count (stream, 0)
        end

      fun closeIn (In (chunk, _)) : unit =
        if !(state chunk) = Closed then ()
        else (state chunk := Closed; guard (chunk, "closeIn", #close (operations chunk)))

      (* A stream on the same reader that has nothing buffered. *)
      fun discardBuffered (In (Chunk {source, ...}, _)) : instream =
        In (Chunk {data = empty (), start = NONE, next = ref Unread, source = source}, 0)

      fun getReader (stream as In (chunk as Chunk {source, ...}, _)) : PrimIO.reader * Vector.vector =
        let
          fun unread (stream as In (Chunk {next, ...}, _)) =
            #1 (take (stream, buffered stream))
            :: (case !next of Unread => [] | More after => unread (In (after, 0)) | End after => unread (In (after, 0)))
        in
          guard (chunk, "getReader", fn () => checkActive chunk);
          state chunk := Truncated;
          (#reader source, Vector.concat (unread stream))
        end

      (* Positions are opaque, so one inside a chunk is found by reading up to it again. *)
      fun filePosIn (stream as In (chunk as Chunk {start, next, ...}, i)) : PrimIO.pos =
        guard (chunk, "filePosIn", fn () =>
          let
            fun supported option = need (option, IO.RandomAccessNotSupported)
            val () = checkActive chunk
            val {getPos, setPos, readVec, ...} = operations chunk
            val current = supported getPos ()
            fun skip count =
              case if count > 0 then Vector.length (supported readVec count) else 0 of
                0 => ()
              | skipped => skip (count - skipped)
          in
            case (buffered stream, !next) of
              (0, Unread) => current
            | (0, More (Chunk after)) => supported (#start after)
            | (0, End (Chunk after)) => supported (#start after)
            | _ =>
                if i = 0 then supported start
                else (supported setPos (supported start); skip i; supported getPos () before supported setPos current)
          end)
    end
  end
end
