(* An open file descriptor, with the operations that its readers and writers have in common. *)
structure Device :>
sig
  type device

  val chunkSize : int
  val make : int -> device
  (* These two raise Io. *)
  val openIn : string -> int
  val openOut : {path : string, append : bool} -> int
  val isTerminal : int -> bool
  val outputMode : int -> IO.buffer_mode

  (* Raises ClosedStream, since the number may by then belong to another file. *)
  val descriptor : device -> int
  val close : device -> unit
  val ready : device * {output : bool, block : bool} -> bool
  (* The bytes from here to the end of a regular file. *)
  val remaining : device -> int option
  (* Only a regular file has positions. *)
  val positions :
    device
    -> { getPos : (unit -> Position.int) option, setPos : (Position.int -> unit) option
       , endPos : (unit -> Position.int) option }
end =
struct
  structure C =
  struct
    val openIn = _import "eml_os_open_in" : string -> int;
    val openOut = _import "eml_os_open_out" : string * bool -> int;
    val close = _import "eml_os_close" : int -> int;
    val isTerminal = _import "eml_os_is_terminal" : int -> int;
    val ready = _import "eml_os_ready" : int * bool * bool -> int;
    val position = _import "eml_os_position" : int -> int;
    val seek = _import "eml_os_seek" : int * int -> int;
    val regularSize = _import "eml_os_regular_size" : int -> int;
  end

  type device = {fd : int, regular : bool, closed : bool ref}

  val chunkSize = 65536

  fun make fd = {fd = fd, regular = C.regularSize fd >= 0, closed = ref false}

  fun opening (function : string, path : string, call : string -> int) : int =
    SysCall.check (call (SysCall.cString path))
    handle cause as SysCall.SysErr _ => raise IO.Io {name = path, function = function, cause = cause}
  fun openIn path = opening ("openIn", path, C.openIn)
  fun openOut {path, append} =
    opening (if append then "openAppend" else "openOut", path, fn path => C.openOut (path, append))

  fun isTerminal fd = C.isTerminal fd = 1
  fun outputMode fd = if isTerminal fd then IO.LINE_BUF else IO.BLOCK_BUF

  fun descriptor ({fd, closed, ...} : device) = if !closed then raise IO.ClosedStream else fd
  (* As the program ends, the standard descriptors stay for a C host, and another may have been closed by its number. *)
  fun close ({fd, closed, ...} : device) =
    if !closed orelse fd <= 2 andalso Shutdown.isClosingAll () then ()
    else
      let val result = (closed := true; C.close fd)
      in if result = ~SysCall.badDescriptor andalso Shutdown.isClosingAll () then () else SysCall.run result
      end
  fun ready (device, {output, block}) = C.ready (descriptor device, output, block) = 1

  fun position (device : device) : int = SysCall.check (C.position (descriptor device))
  fun length (device : device) : int = SysCall.check (C.regularSize (descriptor device))
  fun remaining (device : device) =
    if #regular device then SOME (Int.max (length device - position device, 0)) else NONE

  fun positions (device : device) =
    if #regular device then
      { getPos = SOME (fn () => Position.fromInt (position device))
      , setPos = SOME (fn target => SysCall.run (C.seek (descriptor device, Position.toInt target)))
      , endPos = SOME (fn () => Position.fromInt (length device)) }
    else {getPos = NONE, setPos = NONE, endPos = NONE}
end
