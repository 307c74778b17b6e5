(* The output half of TextIO, which is all that `print` links. *)
structure TextOutput =
struct
  structure Stream = StreamOutput (TextMedium)
  structure Writer = FileWriter (TextMedium)
  structure Imperative = Redirection (type elem = char type vector = string structure Stream = Stream)

  fun onDescriptor (make, fd : int, name : string, mode : IO.buffer_mode) : Imperative.outstream =
    Imperative.mkOutstream (make (Writer.make {fd = fd, name = name, chunkSize = Device.chunkSize}, mode))

  fun openFile (file as {path : string, append : bool}) : Imperative.outstream =
    let val fd = Device.openOut file in onDescriptor (Stream.mkOutstream, fd, path, Device.outputMode fd) end

  val stdOut : Imperative.outstream = onDescriptor (Stream.mkStandard, 1, "<stdOut>", Device.outputMode 1)
  val stdErr : Imperative.outstream = onDescriptor (Stream.mkStandard, 2, "<stdErr>", IO.NO_BUF)
end
