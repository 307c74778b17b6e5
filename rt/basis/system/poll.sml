(* OS.IO: what kind of thing a descriptor is, and waiting until descriptors are ready. *)
structure OSIO :> OS_IO where type iodesc = SysCall.iodesc =
struct
  datatype iodesc = datatype SysCall.iodesc

  val isTerminal = _import "eml_os_is_terminal" : int -> int;
  val await = _import "eml_os_poll" runtime : int array * int -> int;

  fun hash (Descriptor fd) = Word.fromInt fd
  fun compare (Descriptor a, Descriptor b) = Int.compare (a, b)

  datatype iodesc_kind = File | Directory | Link | Terminal | Pipe | Socket | Device

  structure Kind =
  struct
    val file = File
    val dir = Directory
    val symlink = Link
    val tty = Terminal
    val pipe = Pipe
    val socket = Socket
    val device = Device
  end

  fun kind (Descriptor fd) =
    case FileStatus.kind (FileStatus.ofDescriptor fd) of
      FileStatus.Regular => File
    | FileStatus.Directory => Directory
    | FileStatus.Link => Link
    | FileStatus.Pipe => Pipe
    | FileStatus.Socket => Socket
    | FileStatus.BlockDevice => Device
    | FileStatus.CharacterDevice => if isTerminal fd = 1 then Terminal else Device

  (* The events are the bits of C's `poll`. *)
  type poll_desc = {fd : int, events : word}
  type poll_info = {request : poll_desc, happened : word}

  val input = 0w1
  val priority = 0w2
  val output = 0w4

  exception Poll

  fun pollDesc (Descriptor fd) = SOME {fd = fd, events = 0w0}
  fun pollToIODesc (request : poll_desc) = Descriptor (#fd request)
  fun adding event ({fd, events} : poll_desc) = {fd = fd, events = Word.orb (events, event)}
  fun pollIn request = adding input request
  fun pollOut request = adding output request
  fun pollPri request = adding priority request

  fun has event (info : poll_info) = Word.andb (#happened info, event) <> 0w0
  fun isIn info = has input info
  fun isOut info = has output info
  fun isPri info = has priority info
  fun infoToPollDesc (info : poll_info) = #request info

  (* Rounds up, so as never to return early. *)
  fun milliseconds (time : Time.time) : int =
    Int.fromLarge (IntInf.max (0, IntInf.min ((Time.toNanoseconds time + 999999) div 1000000, 0x7FFFFFFF)))

  fun poll (requests : poll_desc list, limit) =
    let
      val cells = Array.fromList (List.concat (map (fn {fd, events} => [fd, Word.toInt events]) requests))
      fun ready ([], _) = []
        | ready (request :: rest, i) =
            case Array.sub (cells, i) of
              0 => ready (rest, i + 2)
            | happened => {request = request, happened = Word.fromInt happened} :: ready (rest, i + 2)
    in
      SysCall.run (await (cells, case limit of SOME time => milliseconds time | NONE => ~1));
      ready (requests, 1)
    end
end
