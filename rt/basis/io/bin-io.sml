(* Streams of bytes. *)
signature BIN_IO =
sig
  include IMPERATIVE_IO
    where type StreamIO.vector = Word8Vector.vector
    where type StreamIO.elem = Word8.word
    where type StreamIO.reader = BinPrimIO.reader
    where type StreamIO.writer = BinPrimIO.writer
    where type StreamIO.pos = BinPrimIO.pos

  val openIn : string -> instream
  val openOut : string -> outstream
  val openAppend : string -> outstream
end

structure BinIO :> BIN_IO =
struct
  type vector = Word8Vector.vector
  type elem = Word8.word

  structure Input = StreamInput (BinMedium)
  structure Output = StreamOutput (BinMedium)
  structure StreamIO = struct open BinPrimIO Input Output end
  structure In = Cursor (open BinMedium structure Stream = Input)
  structure Out = Redirection (type elem = elem type vector = vector structure Stream = Output)

  open In Out

  fun openIn path =
    let val reader = BinReader.make {fd = Device.openIn path, name = path, beforeRead = ignore}
    in mkInstream (Input.mkInstream (reader, Word8Vector.fromList []))
    end

  fun openFile (file as {path, append = _}) =
    let val writer = BinWriter.make {fd = Device.openOut file, name = path, chunkSize = Device.chunkSize}
    in mkOutstream (Output.mkOutstream (writer, IO.BLOCK_BUF))
    end
  fun openOut path = openFile {path = path, append = false}
  fun openAppend path = openFile {path = path, append = true}
end
