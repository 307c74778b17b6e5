(* Word32 and Word64 in calls, records and refs: a generator fills a buffer, and two checksums read it. *)
val seed : Word64.word ref = ref 0wx9E3779B97F4A7C15

fun next () =
  let
    val x = !seed
    val x = Word64.xorb (x, Word64.<< (x, 0w13))
    val x = Word64.xorb (x, Word64.>> (x, 0w7))
    val x = Word64.xorb (x, Word64.<< (x, 0w17))
  in
    seed := x; x * 0wx2545F4914F6CDD1D
  end

fun rotate (x, n) = Word32.orb (Word32.<< (x, n), Word32.>> (x, 0w32 - n))

type state = {a : Word32.word, b : Word32.word, c : Word32.word, d : Word32.word}

fun absorb ({a, b, c, d} : state, input) =
  let
    val a = a + b + input
    val d = rotate (Word32.xorb (d, a), 0w16)
    val c = c + d * 0wx85EBCA6B
    val b = rotate (Word32.xorb (b, c), 0w12)
  in
    {a = d, b = a + Word32.andb (Word32.notb b, c), c = b, d = rotate (c, 0w7)}
  end

val words = 16384
val buffer = Word8Array.array (4 * words, 0w0)

fun fill i =
  if i = words then ()
  else (PackWord32Little.update (buffer, i, Word64.toLarge (Word64.>> (next (), 0w32))); fill (i + 1))

fun digest (i, state) =
  if i = words then state
  else digest (i + 1, absorb (state, Word32.fromLarge (PackWord32Little.subArr (buffer, i))))

fun fold (i, hash : Word64.word) =
  if i = words then hash
  else fold (i + 1, Word64.xorb (hash, Word64.fromLarge (PackWord32Big.subArr (buffer, i))) * 0wx100000001B3)

fun rounds (0, state, hash) = (state, hash)
  | rounds (n, state, hash) = (fill 0; rounds (n - 1, digest (0, state), fold (0, hash)))

val ({a, b, c, d}, hash) = rounds (2000, {a = 0w1, b = 0w2, c = 0w3, d = 0w4}, 0w0)
val () = print (String.concatWith " " (Word64.toString hash :: map Word32.toString [a, b, c, d]) ^ "\n")
