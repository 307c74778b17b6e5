(* The input half of STREAM_IO: a position in a chain of chunks, which grows as the reader is read. *)
functor StreamInput (Medium : MEDIUM) =
struct
  local
    open Medium

    datatype state = Active | Truncated | Closed

    type source = {reader : PrimIO.reader, augmented : PrimIO.reader, state : state ref, ticket : Shutdown.ticket}
  in
    (* `start` is the reader's position at the first element, where that is known. *)
    datatype chunk = Chunk of {data : Vector.vector, start : PrimIO.pos option, next : link ref, source : source}
    (* The chunk after `More` is never empty, and that after `End`, an end of stream, always is. *)
    and link = Unread of source | More of chunk | End of chunk

    datatype instream = In of chunk * int

    local
      fun operations ({augmented = PrimIO.RD operations, ...} : source) = operations
      fun isActive (source : source) : bool = !(#state source) = Active
      fun checkActive (source : source) : unit = if isActive source then () else raise IO.ClosedStream

      fun guard (source : source, function : string, action : unit -> 'a) : 'a =
        action () handle cause => raise IO.Io {name = #name (operations source), function = function, cause = cause}

      fun need (SOME operation, _ : exn) = operation
        | need (NONE, missing) = raise missing

      fun empty () : Vector.vector = Vector.fromList []

      fun lastChunk (source : source, data : Vector.vector, start : PrimIO.pos option) : chunk =
        Chunk {data = data, start = start, next = ref (Unread source), source = source}

      (* If this is the end of the chain and the reader is still ours, adds what `read` gives, if anything. *)
      fun follow (next : link ref, function : string, read : source -> int -> Vector.vector option) : link =
        let
          fun extend source =
            let
              val {getPos, chunkSize, ...} = operations source
              val start = Option.map (fn position => position ()) getPos
              fun append data = next := (if Vector.length data = 0 then End else More) (lastChunk (source, data, start))
            in
              Option.app append (read source (Int.max (chunkSize, 1)))
            end
        in
          case !next of
            Unread source => if isActive source then guard (source, function, fn () => extend source) else ()
          | _ => ();
          !next
        end

      fun blocking (source : source) = SOME o need (#readVec (operations source), IO.BlockingNotSupported)
    in
      (* Nothing closes it when the program ends. *)
      fun mkUntracked (reader : PrimIO.reader, data : Vector.vector) : instream =
        let
          val source =
            {reader = reader, augmented = PrimIO.augmentReader reader, state = ref Active, ticket = Shutdown.ticket ()}
        in
          In (lastChunk (source, data, NONE), 0)
        end

      (* What is tracked holds none of the input. A reader that fails to close loses nothing. *)
      fun mkInstream (reader as PrimIO.RD {close, ioDesc, ...}, data : Vector.vector) : instream =
        let
          val stream as In (Chunk {source = {state, ticket, ...}, ...}, _) = mkUntracked (reader, data)
          fun closeAtExit () = (state := Closed; close () handle _ => ())
        in
          Shutdown.track (ticket, {flush = ignore, closing = Shutdown.closing (ioDesc, closeAtExit)});
          stream
        end

      fun data (Chunk {data, ...}) : Vector.vector = data

      (* The elements that are left in the stream's own chunk. *)
      fun buffered (In (Chunk {data, ...}, i)) : int = Prim.intSubUnchecked (Vector.length data, i)

      fun take (In (chunk as Chunk {data, ...}, i), count : int) : Vector.vector * instream =
        ( if count = Vector.length data then data else VectorSlice.vector (VectorSlice.slice (data, i, SOME count))
        , In (chunk, i + count) )

      (* The same position, with something buffered unless it is at an end of stream. *)
      fun fill (stream as In (Chunk {next, ...}, _), function : string) : instream =
        if buffered stream > 0 then stream
        else case follow (next, function, blocking) of More after => In (after, 0) | _ => stream

      (* Steps over the end of stream at which `fill` stopped. *)
      fun pastEnd (stream as In (Chunk {next, ...}, _)) : instream =
        case !next of End after => In (after, 0) | _ => stream

      fun endOfStream (stream : instream) : bool = buffered (fill (stream, "endOfStream")) = 0

      fun input (stream : instream) : Vector.vector * instream =
        let val stream = fill (stream, "input")
        in if buffered stream > 0 then take (stream, buffered stream) else (empty (), pastEnd stream)
        end

      fun firstOfNext (next : link ref) : (PrimIO.elem * instream) option =
        case follow (next, "input1", blocking) of
          More after => SOME (Vector.sub (data after, 0), In (after, 1))
        | _ => NONE

      (* Kept small enough to be inlined, so that a caller which takes the result apart allocates nothing. *)
      fun input1 (In (chunk as Chunk {data, next, ...}, i)) : (PrimIO.elem * instream) option =
        if i < Vector.length data then SOME (get (data, i), In (chunk, Prim.intAddUnchecked (i, 1)))
        else firstOfNext next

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
          fun attempt found source =
            case #readVecNB (operations source) of
              SOME read => read
            | NONE => if found > 0 then fn _ => NONE else raise IO.NonblockingNotSupported
          fun count (stream as In (Chunk {next, ...}, _), earlier) =
            let val found = earlier + buffered stream
            in
              if found >= wanted then SOME wanted
              else
                case follow (next, "canInput", attempt found) of
                  More after => count (In (after, 0), found)
                | End _ => SOME found
                | Unread source => if found = 0 andalso isActive source then NONE else SOME found
            end
        in
          if wanted < 0 then raise Size else count (stream, 0)
        end

      fun closeIn (In (Chunk {source as {state, ticket, ...}, ...}, _)) : unit =
        if !state = Closed then ()
        else (state := Closed; Shutdown.untrack ticket; guard (source, "closeIn", #close (operations source)))

      (* A stream on the same reader that has nothing buffered. *)
      fun discardBuffered (In (Chunk {source, ...}, _)) : instream = In (lastChunk (source, empty (), NONE), 0)

      fun getReader (stream as In (Chunk {source, ...}, _)) : PrimIO.reader * Vector.vector =
        let
          fun unread (stream as In (Chunk {next, ...}, _)) =
            #1 (take (stream, buffered stream))
            :: (case !next of
                  Unread _ => []
                | More after => unread (In (after, 0))
                | End after => unread (In (after, 0)))
        in
          guard (source, "getReader", fn () => checkActive source);
          #state source := Truncated;
          Shutdown.untrack (#ticket source);
          (#reader source, Vector.concat (unread stream))
        end

      (* Positions are opaque, so one inside a chunk is found by reading up to it again. *)
      fun filePosIn (stream as In (Chunk {start, next, source, ...}, i)) : PrimIO.pos =
        guard (source, "filePosIn", fn () =>
          let
            fun supported option = need (option, IO.RandomAccessNotSupported)
            val () = checkActive source
            val {getPos, setPos, readVec, ...} = operations source
            val current = supported getPos ()
            fun skip count =
              case if count > 0 then Vector.length (supported readVec count) else 0 of
                0 => ()
              | skipped => skip (count - skipped)
          in
            case (buffered stream, !next) of
              (0, Unread _) => current
            | (0, More (Chunk after)) => supported (#start after)
            | (0, End (Chunk after)) => supported (#start after)
            | _ =>
                if i = 0 then supported start
                else (supported setPos (supported start); skip i; supported getPos () before supported setPos current)
          end)
    end
  end
end
