(* Linux's numbers for errors and signals. *)
structure PosixError : POSIX_ERROR =
struct
  open SysCall ErrorNames

  fun toWord (Errno number) = PosixTypes.toWord number
  fun fromWord w = Errno (PosixTypes.fromWord w)

  val acces = Errno 13  val again = Errno 11  val badf = Errno 9  val badmsg = Errno 74  val busy = Errno 16
  val canceled = Errno 125  val child = Errno 10  val deadlk = Errno 35  val dom = Errno 33  val exist = Errno 17
  val fault = Errno 14  val fbig = Errno 27  val inprogress = Errno 115  val intr = Errno 4  val inval = Errno 22
  val io = Errno 5  val isdir = Errno 21  val loop = Errno 40  val mfile = Errno 24  val mlink = Errno 31
  val msgsize = Errno 90  val nametoolong = Errno 36  val nfile = Errno 23  val nodev = Errno 19
  val noent = Errno 2  val noexec = Errno 8  val nolck = Errno 37  val nomem = Errno 12  val nospc = Errno 28
  val nosys = Errno 38  val notdir = Errno 20  val notempty = Errno 39  val notsup = Errno 95  val notty = Errno 25
  val nxio = Errno 6  val perm = Errno 1  val pipe = Errno 32  val range = Errno 34  val rofs = Errno 30
  val spipe = Errno 29  val srch = Errno 3  val toobig = Errno 7  val xdev = Errno 18
end

structure PosixSignal : POSIX_SIGNAL =
struct
  datatype signal = datatype PosixTypes.signal

  fun toWord (Signal number) = PosixTypes.toWord number
  fun fromWord w = Signal (PosixTypes.fromWord w)

  val abrt = Signal 6  val alrm = Signal 14  val bus = Signal 7  val chld = Signal 17  val cont = Signal 18
  val fpe = Signal 8  val hup = Signal 1  val ill = Signal 4  val int = Signal 2  val kill = Signal 9
  val pipe = Signal 13  val quit = Signal 3  val segv = Signal 11  val stop = Signal 19  val term = Signal 15
  val tstp = Signal 20  val ttin = Signal 21  val ttou = Signal 22  val usr1 = Signal 10  val usr2 = Signal 12
end
