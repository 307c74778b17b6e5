(* The input half of TextIO. *)
structure TextInput =
struct
  structure Stream = StreamInput (TextMedium)
  structure Reader = FileReader (TextMedium)
  structure Imperative = Cursor (open TextMedium structure Stream = Stream)

  local
    (* The length of the line, which is more than is buffered if its end is not. *)
    fun lineLength (Stream.In (chunk, i)) : int = RawString.find (Stream.data chunk, i, #"\n") - i + 1

    (* A last line with no newline is given one, and leaves the stream at its end. *)
    fun gatherLine (stream : Stream.instream, pieces : string list) : (string * Stream.instream) option =
      let
        val stream = Stream.fill (stream, "inputLine")
        val (buffered, wanted) = (Stream.buffered stream, lineLength stream)
        val (piece, rest) = Stream.take (stream, Int.min (buffered, wanted))
      in
        if wanted <= buffered then SOME (String.concat (rev (piece :: pieces)), rest)
        else if buffered > 0 then gatherLine (rest, piece :: pieces)
        else if null pieces then NONE
        else SOME (String.concat (rev ("\n" :: pieces)), rest)
      end
  in
    fun streamLine (stream : Stream.instream) : (string * Stream.instream) option =
      let val wanted = lineLength stream
      in if wanted <= Stream.buffered stream then SOME (Stream.take (stream, wanted)) else gatherLine (stream, [])
      end
  end

  fun inputLine (cursor : Imperative.instream) : string option =
    let val stream = Imperative.getInstream cursor
    in
      case streamLine stream of
        SOME (line, rest) => (Imperative.setInstream (cursor, rest); SOME line)
      | NONE => (Imperative.setInstream (cursor, Stream.pastEnd stream); NONE)
    end

  fun scanStream scan (cursor : Imperative.instream) : 'a option =
    case scan Stream.input1 (Imperative.getInstream cursor) of
      SOME (value, rest) => (Imperative.setInstream (cursor, rest); SOME value)
    | NONE => NONE

  fun onReader (make, reader : TextPrimIO.reader) : Imperative.instream = Imperative.mkInstream (make (reader, ""))

  fun openIn (path : string) : Imperative.instream =
    onReader (Stream.mkInstream, Reader.make {fd = Device.openIn path, name = path, beforeRead = ignore})
  (* Few programs close these, and nothing could tell. *)
  fun openString (text : string) : Imperative.instream = onReader (Stream.mkUntracked, TextPrimIO.openVector text)

  (* A prompt appears before the program waits for its answer. *)
  val stdIn : Imperative.instream =
    onReader
      ( Stream.mkUntracked
      , Reader.make {fd = 0, name = "<stdIn>", beforeRead = fn () => TextOutput.Imperative.flushOut TextOutput.stdOut} )
end
