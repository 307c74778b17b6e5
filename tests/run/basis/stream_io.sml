(* Functional streams over readers and writers of the program's own, built in and from the functors. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun quoted text = "\"" ^ String.toString text ^ "\""
fun cause f = f () handle IO.Io {cause, ...} => exnName cause

(* Each empty chunk is an end of stream. *)
fun reader chunks =
  let
    val left = ref chunks
    fun read _ = case !left of [] => "" | chunk :: rest => (left := rest; chunk)
  in
    TextPrimIO.RD
      { name = "chunks", chunkSize = 4, readVec = SOME read, readArr = NONE, readVecNB = NONE, readArrNB = NONE
      , block = NONE, canInput = NONE, avail = fn () => NONE, getPos = NONE, setPos = NONE, endPos = NONE
      , verifyPos = NONE, close = ignore, ioDesc = NONE }
  end

(* Takes at most two characters a call. *)
fun writer log =
  let
    fun write slice =
      let val count = Int.min (2, CharVectorSlice.length slice)
      in log := !log ^ CharVectorSlice.vector (CharVectorSlice.subslice (slice, 0, SOME count)); count
      end
  in
    TextPrimIO.WR
      { name = "log", chunkSize = 64, writeVec = SOME write, writeArr = NONE, writeVecNB = NONE, writeArrNB = NONE
      , block = NONE, canOutput = NONE, getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
      , close = fn () => log := !log ^ "$", ioDesc = NONE }
  end

functor Exercise
  (S : STREAM_IO where type vector = string where type elem = char where type reader = TextPrimIO.reader
                 where type writer = TextPrimIO.writer) =
struct
  val start = S.mkInstream (reader ["ab", "cd", "", "ef"], "0")
  val (first, afterEnd) = S.inputAll start
  val (three, middle) = S.inputN (start, 4)
  val () = show ("input", map quoted [first, three, #1 (S.inputN (middle, 9)), #1 (S.input afterEnd), #1 (S.inputAll start)])
  val atEnd = #2 (S.inputN (middle, 1))
  val () = show ("end", map Bool.toString [S.endOfStream atEnd, isSome (S.input1 atEnd), S.endOfStream afterEnd])
  val () = show ("position", [cause (fn () => (S.filePosIn start; "known"))])
  val fresh = S.mkInstream (reader ["never read"], "kept")
  val () = show ("getReader", [#2 (S.getReader fresh), #1 (S.inputAll fresh), cause (fn () => #2 (S.getReader fresh))])

  val log = ref ""
  val out = S.mkOutstream (writer log, IO.BLOCK_BUF)
  fun after action = (action (); quoted (!log))
  val () =
    show ("output", map after
      [ fn () => S.output (out, "hello"), fn () => S.flushOut out, fn () => S.output1 (out, #"!")
      , fn () => S.setBufferMode (out, IO.NO_BUF), fn () => S.output (out, "now"), fn () => S.closeOut out
      , fn () => S.closeOut out ])
  val () = show ("closed", [cause (fn () => (S.output (out, "x"); "written"))])
end

structure Made =
  StreamIO
    (structure PrimIO = TextPrimIO structure Vector = CharVector structure VectorSlice = CharVectorSlice
     structure Array = CharArray structure ArraySlice = CharArraySlice val someElem = #" ")
structure Imperative = ImperativeIO (structure StreamIO = Made structure Vector = CharVector structure Array = CharArray)
structure BuiltIn = Exercise (TextIO.StreamIO)
structure FromFunctor = Exercise (Made)

fun four input1 stream = List.tabulate (4, fn _ => getOpt (Option.map str (input1 stream), "NONE"))
val () = show ("input1", four Imperative.input1 (Imperative.mkInstream (Made.mkInstream (reader ["a", "", "b"], ""))))
val () = show ("input1", four TextIO.input1 (TextIO.mkInstream (TextIO.StreamIO.mkInstream (reader ["a", "", "b"], ""))))

val log = ref ""
val lines = TextIO.StreamIO.mkOutstream (writer log, IO.LINE_BUF)
val () = show ("by line", map (fn text => (TextIO.StreamIO.output (lines, text); quoted (!log))) ["a", "b\n"])

val out = BinIO.openOut "file"
val () = BinIO.output (out, Byte.stringToBytes "abc")
val mark = BinIO.getPosOut out
val () = (BinIO.output (out, Byte.stringToBytes "def"); BinIO.setPosOut (out, mark); BinIO.output1 (out, 0wx58); BinIO.closeOut out)
val (_, inside) = BinIO.StreamIO.inputN (BinIO.getInstream (BinIO.openIn "file"), 2)
val () = show ("seek", [Position.toString (BinIO.StreamIO.filePosIn inside), Byte.bytesToString (#1 (BinIO.StreamIO.inputAll inside))])
