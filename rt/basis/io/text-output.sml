(* The output half of TextIO, which is all that `print` links. *)
structure TextOutput =
struct
  structure Stream = StreamOutput (TextMedium)
  structure Writer = FileWriter (TextMedium)
  structure Imperative = Redirection (type elem = char type vector = string structure Stream = Stream)

  fun onDescriptor (fd : int, name : string, mode : IO.buffer_mode) : Imperative.outstream =
    Imperative.mkOutstream (Stream.mkOutstream (Writer.make {fd = fd, name = name, chunkSize = Device.chunkSize}, mode))

  fun openFile (file as {path : string, append : bool}) : Imperative.outstream =
    let val fd = Device.openOut file in onDescriptor (fd, path, Device.outputMode fd) end

  val stdOut : Imperative.outstream = onDescriptor (1, "<stdOut>", Device.outputMode 1)
  val stdErr : Imperative.outstream = onDescriptor (2, "<stdErr>", IO.NO_BUF)
end
