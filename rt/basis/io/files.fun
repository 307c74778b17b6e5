(* Readers and writers on file descriptors, for a medium whose vectors are strings and whose arrays are bytes. *)
functor FileReader (Medium : MEDIUM where type PrimIO.pos = Position.int) :
sig
  (* `beforeRead` runs before each read that may block. *)
  val make : {fd : int, name : string, beforeRead : unit -> unit} -> Medium.PrimIO.reader
end =
struct
  val readString = _import "eml_os_read_string" runtime : int * int -> SysCall.reply;
  val readInto = _import "eml_os_read" : int * Prim.bytes * int * int -> int;

  fun make {fd, name, beforeRead} =
    let
      val device = Device.make fd
      val {getPos, setPos, endPos} = Device.positions device
      fun readVec most : Medium.Vector.vector =
        if most < 0 then raise Size else (beforeRead (); SysCall.object (readString (Device.descriptor device, most)))
      fun readArr slice =
        let val (array, start, count) = Medium.ArraySlice.base slice
        in beforeRead (); SysCall.check (readInto (Device.descriptor device, Prim.cast array, start, count))
        end
      fun ready block = Device.ready (device, {output = false, block = block})
    in
      Medium.PrimIO.augmentReader
        (Medium.PrimIO.RD
           { name = name, chunkSize = Device.chunkSize
           , readVec = SOME readVec, readArr = SOME readArr, readVecNB = NONE, readArrNB = NONE
           , block = SOME (fn () => ignore (ready true)), canInput = SOME (fn () => ready false)
           , avail = fn () => Device.remaining device
           , getPos = getPos, setPos = setPos, endPos = endPos, verifyPos = getPos
           , close = fn () => Device.close device, ioDesc = SOME (SysCall.Descriptor fd) })
    end
end

functor FileWriter (Medium : MEDIUM where type PrimIO.pos = Position.int) :
sig
  val make : {fd : int, name : string, chunkSize : int} -> Medium.PrimIO.writer
end =
struct
  val writeFrom = _import "eml_os_write" : int * Prim.bytes * int * int -> int;

  (* A pipe that is ready takes this much without blocking. *)
  val atomicSize = 4096

  fun make {fd, name, chunkSize} =
    let
      val device = Device.make fd
      val {getPos, setPos, endPos} = Device.positions device
      fun ready block = Device.ready (device, {output = true, block = block})
      fun write (data, start, count) =
        SysCall.check (writeFrom (Device.descriptor device, Prim.cast data, start, count))
      fun attempt (data, start, count) =
        if ready false then SOME (write (data, start, Int.min (count, atomicSize))) else NONE
    in
      Medium.PrimIO.WR
        { name = name, chunkSize = chunkSize
        , writeVec = SOME (write o Medium.VectorSlice.base), writeArr = SOME (write o Medium.ArraySlice.base)
        , writeVecNB = SOME (attempt o Medium.VectorSlice.base), writeArrNB = SOME (attempt o Medium.ArraySlice.base)
        , block = SOME (fn () => ignore (ready true)), canOutput = SOME (fn () => ready false)
        , getPos = getPos, setPos = setPos, endPos = endPos, verifyPos = getPos
        , close = fn () => Device.close device, ioDesc = SOME (SysCall.Descriptor fd) }
    end
end
