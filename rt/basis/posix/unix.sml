(* Runs another program and talks to it through its standard input and output. *)
signature UNIX =
sig
  type ('a, 'b) proc
  type signal

  datatype exit_status = W_EXITED | W_EXITSTATUS of Word8.word | W_SIGNALED of signal | W_STOPPED of signal

  val fromStatus : OS.Process.status -> exit_status
  val executeInEnv : string * string list * string list -> ('a, 'b) proc
  val execute : string * string list -> ('a, 'b) proc
  val textInstreamOf : (TextIO.instream, 'a) proc -> TextIO.instream
  val binInstreamOf : (BinIO.instream, 'a) proc -> BinIO.instream
  val textOutstreamOf : ('a, TextIO.outstream) proc -> TextIO.outstream
  val binOutstreamOf : ('a, BinIO.outstream) proc -> BinIO.outstream
  val streamsOf : (TextIO.instream, TextIO.outstream) proc -> TextIO.instream * TextIO.outstream
  val reap : ('a, 'b) proc -> OS.Process.status
  val kill : ('a, 'b) proc * signal -> unit
  val exit : Word8.word -> 'a
end

structure Unix :> UNIX where type signal = PosixTypes.signal where type exit_status = PosixTypes.exit_status =
struct
  open PosixTypes

  val spawn = _import "eml_posix_spawn" runtime : string * string vector * string vector -> SysCall.reply;

  (* Our end of a pipe. Once it has a stream, closing that closes the descriptor. *)
  datatype 'stream pipe = Bare of int | Wrapped of 'stream * ('stream -> unit) | Closed

  type ('a, 'b) proc =
    {pid : int, name : string, from : 'a pipe ref, to : 'b pipe ref, status : OS.Process.status option ref}

  fun executeInEnv (path, arguments, environment) =
    let
      val (pid, from, to) =
        SysCall.object (spawn (SysCall.cString path, cStrings (OS.Path.file path :: arguments), cStrings environment))
    in
      {pid = pid, name = path, from = ref (Bare from), to = ref (Bare to), status = ref NONE}
    end
  fun execute (path, arguments) = executeInEnv (path, arguments, PosixProcEnv.environ ())

  fun streamOf (pipe, name, make, close) =
    case !pipe of
      Bare fd => let val stream = make fd in pipe := Wrapped (stream, close); stream end
    | Wrapped (stream, _) => stream
    | Closed => raise IO.Io {name = name, function = "streamsOf", cause = IO.ClosedStream}

  fun input ({from, name, ...} : ('a, 'b) proc, make, close) =
    streamOf (from, name, fn fd => make {fd = fd, name = name, beforeRead = fn () => ()}, close)
  fun output ({to, name, ...} : ('a, 'b) proc, make, close) =
    streamOf (to, name, fn fd => make {fd = fd, name = name, chunkSize = Device.chunkSize}, close)

  fun textIn file = TextIO.mkInstream (TextIO.StreamIO.mkInstream (TextInput.Reader.make file, ""))
  fun binIn file = BinIO.mkInstream (BinIO.StreamIO.mkInstream (BinReader.make file, Word8Vector.fromList []))
  fun textOut file = TextIO.mkOutstream (TextIO.StreamIO.mkOutstream (TextOutput.Writer.make file, IO.BLOCK_BUF))
  fun binOut file = BinIO.mkOutstream (BinIO.StreamIO.mkOutstream (BinWriter.make file, IO.BLOCK_BUF))

  fun textInstreamOf proc = input (proc, textIn, TextIO.closeIn)
  fun binInstreamOf proc = input (proc, binIn, BinIO.closeIn)
  fun textOutstreamOf proc = output (proc, textOut, TextIO.closeOut)
  fun binOutstreamOf proc = output (proc, binOut, BinIO.closeOut)
  fun streamsOf proc = (textInstreamOf proc, textOutstreamOf proc)

  (* A child may end without reading all that it was sent; its status says how that went. *)
  fun close pipe =
    case !pipe of
      Bare fd => (pipe := Closed; PosixIO.close (Fd fd))
    | Wrapped (stream, close) => (close stream handle IO.Io _ => ())
    | Closed => ()

  fun reap ({pid, from, to, status, ...} : ('a, 'b) proc) =
    case !status of
      SOME known => known
    | NONE => (close from; close to; status := SOME (#2 (await (pid, 0))); valOf (!status))

  (* The number of a reaped child may already be another process's. *)
  fun kill ({pid, status, ...} : ('a, 'b) proc, signal) =
    if isSome (!status) then () else PosixProcess.kill (PosixProcess.K_PROC (Pid pid), signal)

  fun exit code = Shutdown.exit (Word8.toInt code)
end
